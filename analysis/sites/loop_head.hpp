// The course of a `task for`.
#pragma once

#include <optional>

#include "analysis/report.hpp"

namespace clang {
class ASTContext;
class Expr;
class Stmt;
class VarDecl;
}  // namespace clang

namespace svs::analysis {

struct LoopHead {
  Construct construct = Construct::SteppedLoop;
  const clang::VarDecl* cursor = nullptr;  // null if the iterations cannot be listed
  clang::Expr* item = nullptr;             // `*cursor`, where the runtime hands out the items
  bool has_outline = false;                // the cursor is a number, or as good as a pointer

  // Of a counted loop.
  const char* relation = "";
  const clang::Expr* bound = nullptr;
  const clang::Expr* step = nullptr;  // null for 1
  bool counts_down = false;
  std::int64_t stride = 0;  // the change of the cursor's bits, or 0 if that is not a constant
};

// `loop` is a for or a range-for.
LoopHead head_of(clang::Stmt& loop, const clang::ASTContext& ast);

}  // namespace svs::analysis
