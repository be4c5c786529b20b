// The dialect's keywords as they stand in the AST: `if (wanted && marker(arguments)) {} else rest`.
#pragma once

#include <clang/Basic/SourceLocation.h>

#include <optional>
#include <vector>

namespace clang {
class CallExpr;
class CXXBoolLiteralExpr;
class IfStmt;
class Stmt;
}  // namespace clang

namespace svs::analysis {

enum class Keyword : std::uint8_t {
  Task,
  Anyorder,
  Orderedby,
  Stablesource,
  Safeif,
  Touches,
  Completes,
  Dependson,
  Priority
};

const char* spelling_of(Keyword keyword);

struct Prefix {
  Keyword keyword;
  clang::IfStmt* statement;
  clang::CallExpr* marker;

  [[nodiscard]] clang::Stmt* rest() const;
  [[nodiscard]] clang::SourceLocation location() const;
  [[nodiscard]] clang::SourceRange tokens() const;
  [[nodiscard]] clang::SourceRange arguments() const;  // invalid if there are none
};

std::optional<Prefix> prefix_of(const clang::Stmt* statement);

// The arguments of `touches`, `completes` and `dependson` are never evaluated by the program, but
// the analysis reads their effects from generated code. This switches them on while it lives.
class EvaluatedClauses {
 public:
  EvaluatedClauses() = default;
  EvaluatedClauses(const EvaluatedClauses&) = delete;
  EvaluatedClauses& operator=(const EvaluatedClauses&) = delete;
  ~EvaluatedClauses();

  void evaluate_in(const clang::Stmt* statement);

 private:
  std::vector<clang::CXXBoolLiteralExpr*> switched_;
};

}  // namespace svs::analysis
