#include "analysis/sites/markers.hpp"

#include <clang/AST/ExprCXX.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {
namespace {

// In the order of Keyword. A marker is named after its keyword.
constexpr const char* spellings[] = {"task",    "anyorder",  "orderedby", "stablesource", "safeif",
                                     "touches", "completes", "dependson", "taskpriority"};

const clang::BinaryOperator* test_of(const clang::IfStmt& statement) {
  const clang::Expr* condition = statement.getCond();
  const auto* test =
      condition ? llvm::dyn_cast<clang::BinaryOperator>(condition->IgnoreImplicit()) : nullptr;
  return test && test->getOpcode() == clang::BO_LAnd ? test : nullptr;
}

}  // namespace

const char* spelling_of(Keyword keyword) { return spellings[static_cast<int>(keyword)]; }

clang::Stmt* Prefix::rest() const { return statement->getElse(); }
clang::SourceLocation Prefix::location() const { return statement->getIfLoc(); }
clang::SourceRange Prefix::tokens() const {
  return {statement->getIfLoc(), statement->getElseLoc()};
}

clang::SourceRange Prefix::arguments() const {
  clang::SourceRange range;
  for (const clang::Expr* each : marker->arguments()) {
    if (each->isDefaultArgument()) continue;
    range = {range.isValid() ? range.getBegin() : each->getBeginLoc(), each->getEndLoc()};
  }
  return range;
}

std::optional<Prefix> prefix_of(const clang::Stmt* statement) {
  auto* branch = llvm::dyn_cast_or_null<clang::IfStmt>(const_cast<clang::Stmt*>(statement));
  const clang::BinaryOperator* test = branch && branch->getElse() ? test_of(*branch) : nullptr;
  auto* call = test ? llvm::dyn_cast<clang::CallExpr>(test->getRHS()->IgnoreImplicit()) : nullptr;
  const clang::FunctionDecl* marker = call ? call->getDirectCallee() : nullptr;
  if (marker == nullptr || top_namespace(*marker) != "svs") return {};
  const auto [word, role] = plain_name(*marker).split('_');
  const auto* found = llvm::find(spellings, word);
  if (found == std::end(spellings) || (role != "keyword" && role != "clause")) return {};
  return Prefix{static_cast<Keyword>(found - spellings), branch, call};
}

EvaluatedClauses::~EvaluatedClauses() {
  for (clang::CXXBoolLiteralExpr* each : switched_) each->setValue(false);
}

void EvaluatedClauses::evaluate_in(const clang::Stmt* statement) {
  if (statement == nullptr) return;
  const std::optional<Prefix> prefix = prefix_of(statement);
  const bool has_effects =
      prefix && (prefix->keyword == Keyword::Task || prefix->keyword == Keyword::Touches ||
                 prefix->keyword == Keyword::Completes || prefix->keyword == Keyword::Dependson);
  auto* wanted =
      has_effects ? llvm::dyn_cast<clang::CXXBoolLiteralExpr>(test_of(*prefix->statement)->getLHS())
                  : nullptr;
  if (wanted != nullptr && !wanted->getValue()) {
    wanted->setValue(true);
    switched_.push_back(wanted);
  }
  for (const clang::Stmt* child : statement->children()) evaluate_in(child);
}

}  // namespace svs::analysis
