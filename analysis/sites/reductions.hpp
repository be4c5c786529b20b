// Integer variables that a loop only adds to, or the like. Each batch of tasks keeps its own.
#pragma once

#include <string>
#include <vector>

namespace clang {
class ASTContext;
class Expr;
class Stmt;
class VarDecl;
}  // namespace clang

namespace svs::analysis {

class Uses;

struct FoundReduction {
  std::string operation;           // of svs::detail::reduction
  std::vector<clang::Expr*> uses;  // each names the same object
};

// `in_function` are the uses of the whole enclosing function.
std::vector<FoundReduction> find_reductions(clang::Stmt& loop, clang::Stmt& body,
                                            const clang::VarDecl* cursor, const Uses& in_function,
                                            const clang::ASTContext& ast);

}  // namespace svs::analysis
