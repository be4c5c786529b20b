#include "analysis/lowering/source_index.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <clang/Basic/SourceManager.h>
#include <clang/Lex/Lexer.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/Instruction.h>
#include <llvm/Support/Path.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {

using llvm::dyn_cast;
using llvm::isa;

SourceIndex::Key SourceIndex::key_of(clang::SourceLocation location) const {
  const clang::PresumedLoc place = ast_.getSourceManager().getPresumedLoc(location);
  if (place.isInvalid()) return {};
  return {place.getLine(), place.getColumn(), llvm::sys::path::filename(place.getFilename()).str()};
}

SourceIndex::Key SourceIndex::key_of(const llvm::DILocation& location) {
  return {location.getLine(), location.getColumn(),
          llvm::sys::path::filename(location.getFilename()).str()};
}

void SourceIndex::add(const clang::Stmt* statement) {
  if (statement == nullptr) return;
  const clang::SourceManager& sources = ast_.getSourceManager();
  const clang::SourceLocation start = sources.getExpansionLoc(statement->getBeginLoc());
  if (start.isInvalid()) return;
  // A library hands its objects about too freely to go by what a function is allowed to do.
  const bool is_users = !sources.isInSystemHeader(start);
  add_orders(statement, is_users ? Order::MayMatter : Order::Matters, false);
  if (is_users) add_expressions(statement);
}

// Outer expressions come first, so of those that start at one place the widest is kept.
void SourceIndex::add_expressions(const clang::Stmt* statement) {
  if (statement == nullptr || !added_.insert(statement).second) return;
  // The code that a range-for implies stands at its colon.
  if (const auto* loop = dyn_cast<clang::CXXForRangeStmt>(statement))
    expressions_.try_emplace(key_of(loop->getColonLoc()), loop->getRangeInit());
  if (const auto* expression = dyn_cast<clang::Expr>(statement)) {
    const auto* change = dyn_cast<clang::UnaryOperator>(expression);
    if (isa<clang::CallExpr, clang::CXXConstructExpr, clang::CXXDeleteExpr, clang::CXXThrowExpr,
            clang::AtomicExpr, clang::CXXDynamicCastExpr>(expression) ||
        (change && change->isIncrementDecrementOp()) ||
        (expression->isLValue() && !isa<clang::CastExpr, clang::FullExpr>(expression))) {
      expressions_.try_emplace(key_of(expression->getExprLoc()), expression);
    }
  }
  for (const clang::Stmt* child : statement->children()) add_expressions(child);
}

void SourceIndex::add_overtaken(const clang::Stmt* operand) {
  if (operand == nullptr || isa<clang::LambdaExpr>(operand)) return;
  if (isa<clang::CallExpr, clang::CXXConstructExpr, clang::CXXThrowExpr>(operand))
    overtaken_.insert(key_of(llvm::cast<clang::Expr>(operand)->getExprLoc()));
  for (const clang::Stmt* child : operand->children()) add_overtaken(child);
}

void SourceIndex::add_orders(const clang::Stmt* statement, Order least, bool in_pure_expression) {
  if (statement == nullptr || added_.contains(statement)) return;
  const auto* expression = dyn_cast<clang::Expr>(statement);
  // Asking at every level of a long sum would take quadratic time.
  const bool is_pure = expression != nullptr && !isa<clang::LambdaExpr>(expression) &&
                       (in_pure_expression || !order_.may_change_objects(*expression));
  if (expression != nullptr && !is_pure) {
    for (const auto& [operand, order] : order_.dependent_operands(*expression)) {
      if (order < least) continue;
      Order& known = unordered_[key_of(operand->getExprLoc())];
      known = std::max(known, order);
    }
    for (const clang::Expr* operand : order_.overtaken_operands(*expression))
      add_overtaken(operand);
  }
  for (const clang::Stmt* child : statement->children()) add_orders(child, least, is_pure);
}

Order SourceIndex::order_of(const llvm::Instruction& instruction) const {
  if (unordered_.empty() || !instruction.getDebugLoc()) return Order::Free;
  const auto found = unordered_.find(key_of(*instruction.getDebugLoc()));
  return found == unordered_.end() ? Order::Free : found->second;
}

bool SourceIndex::may_be_overtaken(const llvm::Instruction& instruction) const {
  for (const llvm::DILocation* at = instruction.getDebugLoc(); at; at = at->getInlinedAt()) {
    if (overtaken_.contains(key_of(*at))) return true;
  }
  return false;
}

Origin SourceIndex::origin_of(const llvm::Instruction& instruction) const {
  Origin origin;
  llvm::StringRef callee;
  for (const llvm::DILocation* at = instruction.getDebugLoc(); at != nullptr;
       at = at->getInlinedAt()) {
    const auto found = expressions_.find(key_of(*at));
    const clang::Expr* expression = found == expressions_.end() ? nullptr : found->second;
    if (origin.expression != nullptr) {
      origin.calls.insert(
          origin.calls.begin(),
          {callee.str(), expression ? expression->getExprLoc() : clang::SourceLocation()});
    } else if (expression != nullptr) {
      origin.expression = expression;
      origin.location = expression->getExprLoc();
    }
    callee = at->getScope()->getSubprogram()->getName();
  }
  return origin;
}

std::string SourceIndex::text(const clang::Stmt& statement) const {
  std::string written =
      clang::Lexer::getSourceText(clang::CharSourceRange::getTokenRange(statement.getSourceRange()),
                                  ast_.getSourceManager(), ast_.getLangOpts())
          .str();
  if (written.empty()) {
    llvm::raw_string_ostream out(written);
    statement.printPretty(out, nullptr, ast_.getPrintingPolicy());
  }
  llvm::SmallVector<llvm::StringRef> words;
  llvm::SplitString(written, words);
  return llvm::join(words, " ");
}

std::string SourceIndex::object_text(const clang::Expr* expression, bool is_written,
                                     bool wants_container) const {
  if (expression == nullptr) return "memory that a library function uses";
  if (const auto* call = dyn_cast<clang::CXXOperatorCallExpr>(expression)) {
    const bool selects = call->getOperator() == clang::OO_Subscript && wants_container;
    if (selects || call->getOperator() == clang::OO_Arrow || call->isAssignmentOp())
      return text(*call->getArg(0));
  } else if (const auto* clause = dyn_cast<clang::CallExpr>(expression);
             clause && clause->getDirectCallee() &&
             plain_name(*clause->getDirectCallee()) == "touches_clause") {
    std::vector<std::string> objects;
    for (const clang::Expr* each : clause->arguments()) {
      const auto* stated = dyn_cast<clang::CallExpr>(each->IgnoreUnlessSpelledInSource());
      const bool is_access = stated && stated->getNumArgs() > 0 && stated->getDirectCallee();
      if (is_access && (plain_name(*stated->getDirectCallee()) == "writes") == is_written)
        objects.push_back(text(*stated->getArg(0)));
    }
    if (!objects.empty()) return llvm::join(objects, ", ");
  }
  is_written |= wants_container;
  if (const auto* assignment = dyn_cast<clang::BinaryOperator>(expression);
      assignment && assignment->isAssignmentOp()) {
    return text(*assignment->getLHS());
  }
  if (const auto* change = dyn_cast<clang::UnaryOperator>(expression);
      change && change->isIncrementDecrementOp()) {
    return text(*change->getSubExpr());
  }
  if (const auto* call = dyn_cast<clang::CXXMemberCallExpr>(expression); call && is_written) {
    const clang::Expr* object = call->getImplicitObjectArgument();
    if (object != nullptr && !object->isImplicitCXXThis()) return text(*object);
  }

  return text(*expression);
}

}  // namespace svs::analysis
