#include "analysis/fixes.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/Expr.h>
#include <clang/AST/ParentMap.h>
#include <clang/Basic/SourceManager.h>
#include <clang/Lex/Lexer.h>

namespace svs::analysis {
namespace {

using llvm::dyn_cast;
using llvm::dyn_cast_or_null;
using llvm::isa;

template <class Visit>
void walk(clang::Stmt* statement, const Visit& visit) {
  if (statement == nullptr) return;
  visit(*statement);
  for (clang::Stmt* child : statement->children()) walk(child, visit);
}

bool is_loop(const clang::Stmt* statement) {
  return isa<clang::ForStmt, clang::WhileStmt, clang::DoStmt>(statement) ||
         statement->getStmtClass() == clang::Stmt::CXXForRangeStmtClass;
}

// The body of the outermost function around a location.
clang::Stmt* body_around(clang::SourceLocation location, const clang::DeclContext& context,
                         const clang::SourceManager& sources) {
  for (const clang::Decl* declaration : context.noload_decls()) {
    const clang::SourceRange range =
        sources.getExpansionRange(declaration->getSourceRange()).getAsRange();
    if (range.isInvalid() || !sources.isPointWithin(location, range.getBegin(), range.getEnd())) {
      continue;
    }
    if (const auto* generic = dyn_cast<clang::TemplateDecl>(declaration)) {
      declaration = generic->getTemplatedDecl();
    }
    if (const auto* function = dyn_cast_or_null<clang::FunctionDecl>(declaration)) {
      return function->getBody();
    }
    if (const auto* inner = dyn_cast_or_null<clang::DeclContext>(declaration)) {
      if (clang::Stmt* body = body_around(location, *inner, sources)) return body;
    }
  }
  return nullptr;
}

// Turns `task for (...) sum += x;` into
//
//   svs::reducer<double> sum_parts;
//   task for (...) sum_parts.add(x);
//   sum += sum_parts.value();
//
// That is sound if nothing can look at `sum` until the loop has ended: it is a local variable
// that has no alias by then, the loop only adds to it, and no handler sees it after a throw.
class ReducerFix {
 public:
  ReducerFix(const Finding& finding, clang::ASTContext& ast, clang::Stmt* body)
      : ast_(ast), sources_(ast.getSourceManager()), parents_(body) {
    const clang::SourceLocation keyword = sources_.getExpansionLoc(finding.location);
    const clang::SourceLocation declared = sources_.getFileLoc(finding.declaration);
    walk(body, [&](clang::Stmt& statement) {
      auto* marker = dyn_cast<clang::IfStmt>(&statement);
      if (marker != nullptr && task_ == nullptr && start_of(*marker) == keyword) task_ = marker;
      auto* use = dyn_cast<clang::DeclRefExpr>(&statement);
      if (use != nullptr && use->getDecl()->getLocation() == declared) uses_.push_back(use);
      jumps_ |= isa<clang::LabelStmt>(statement);
    });
  }

  std::vector<Replacement> make() {
    if (task_ == nullptr || uses_.empty() || jumps_ || !stands_in_plain_block()) return {};
    const auto* sum = dyn_cast<clang::VarDecl>(uses_.front()->getDecl());
    if (sum == nullptr || !sum->hasLocalStorage() || !sum->getType()->isRealFloatingType()) {
      return {};
    }
    const clang::SourceLocation end = end_of_task();
    if (end.isInvalid()) return {};

    const std::string name = sum->getNameAsString();
    const std::string reducer = unused_name(name + "_parts");
    const clang::SourceLocation start = start_of(*task_);
    const std::string next_line = "\n" + clang::Lexer::getIndentationForLine(start, sources_).str();
    const std::string type = sum->getType().getAsString(ast_.getPrintingPolicy());
    edits_.push_back({start, start, "svs::reducer<" + type + "> " + reducer + ";" + next_line});
    for (clang::DeclRefExpr* use : uses_) {
      if (use->refersToEnclosingVariableOrCapture()) return {};
      const bool inside = has_ancestor(use, [&](auto* outer) { return outer == task_; });
      if (!(inside ? redirect(*use, reducer) : makes_no_alias(*use, end))) return {};
    }
    edits_.push_back({end, end, next_line + name + " += " + reducer + ".value();"});
    return edits_;
  }

 private:
  [[nodiscard]] clang::SourceLocation start_of(const clang::Stmt& statement) const {
    return sources_.getExpansionLoc(statement.getBeginLoc());
  }

  [[nodiscard]] clang::SourceLocation after(clang::SourceLocation token) const {
    return clang::Lexer::getLocForEndOfToken(token, 0, sources_, ast_.getLangOpts());
  }

  template <class Test>
  bool has_ancestor(const clang::Stmt* statement, const Test& test) const {
    while ((statement = parents_.getParent(statement)) != nullptr) {
      if (test(statement)) return true;
    }
    return false;
  }

  // The `for` must be the user's own text, or the keyword's macro might hold more than the keyword.
  [[nodiscard]] bool stands_in_plain_block() const {
    const clang::Stmt* loop = task_->getElse();
    const clang::Stmt* block = parents_.getParent(task_);
    if (loop == nullptr || !is_loop(loop) || loop->getBeginLoc().isMacroID()) return false;
    if (!isa<clang::CompoundStmt>(block)) return false;
    if (llvm::isa_and_nonnull<clang::SwitchStmt>(parents_.getParent(block))) return false;
    return !has_ancestor(
        task_, [](auto* outer) { return outer->getStmtClass() == clang::Stmt::CXXTryStmtClass; });
  }

  // An expression statement's range leaves out its semicolon.
  [[nodiscard]] clang::SourceLocation end_of_task() const {
    const clang::SourceLocation last = task_->getEndLoc();
    if (last.isMacroID()) return {};
    const auto next = clang::Lexer::findNextToken(last, sources_, ast_.getLangOpts());
    return next && next->is(clang::tok::semi) ? next->getEndLoc() : after(last);
  }

  [[nodiscard]] std::string unused_name(std::string name) const {
    while (ast_.Idents.find(name) != ast_.Idents.end()) name += '_';
    return name;
  }

  bool redirect(clang::DeclRefExpr& use, const std::string& reducer) {
    auto* update = dyn_cast_or_null<clang::CompoundAssignOperator>(parents_.getParent(&use));
    if (update == nullptr || update->getLHS() != &use || !is_whole_statement(update)) return false;
    const bool subtracts = update->getOpcode() == clang::BO_SubAssign;
    if (!subtracts && update->getOpcode() != clang::BO_AddAssign) return false;
    const clang::Expr& term = *update->getRHS();
    // Negating an unsigned term would wrap.
    if (subtracts && !term.IgnoreImpCasts()->getType()->isRealFloatingType()) return false;
    const clang::SourceLocation end = after(term.getEndLoc());
    if (use.getLocation().isMacroID() || update->getOperatorLoc().isMacroID() || end.isInvalid()) {
      return false;
    }
    edits_.push_back(
        {use.getLocation(), start_of(term), reducer + (subtracts ? ".add(-(" : ".add(")});
    edits_.push_back({end, end, subtracts ? "))" : ")"});
    return true;
  }

  bool is_whole_statement(clang::Expr* expression) const {
    if (auto* full = dyn_cast_or_null<clang::FullExpr>(parents_.getParent(expression))) {
      expression = full;
    }
    const clang::Stmt* parent = parents_.getParent(expression);
    return !isa<clang::Expr>(parent) && !parents_.isConsumedExpr(expression);
  }

  bool makes_no_alias(clang::DeclRefExpr& use, clang::SourceLocation task_end) const {
    clang::Stmt* parent = parents_.getParentIgnoreParens(&use);
    if (const auto* cast = dyn_cast_or_null<clang::ImplicitCastExpr>(parent)) {
      if (cast->getCastKind() == clang::CK_LValueToRValue) return true;
    }
    if (auto* assignment = dyn_cast_or_null<clang::BinaryOperator>(parent)) {
      if (assignment->isAssignmentOp() && is_whole_statement(assignment)) return true;
    }
    return sources_.isBeforeInTranslationUnit(task_end, start_of(use)) &&
           !has_ancestor(task_, is_loop);
  }

  clang::ASTContext& ast_;
  const clang::SourceManager& sources_;
  clang::ParentMap parents_;
  clang::IfStmt* task_ = nullptr;
  std::vector<clang::DeclRefExpr*> uses_;
  bool jumps_ = false;
  std::vector<Replacement> edits_;
};

}  // namespace

std::vector<Replacement> fix_for(const Finding& finding, clang::ASTContext& ast) {
  if (finding.problem != Problem::FloatingPointSum || finding.declaration.isInvalid()) return {};
  const clang::SourceManager& sources = ast.getSourceManager();
  clang::Stmt* body = body_around(sources.getExpansionLoc(finding.location),
                                  *ast.getTranslationUnitDecl(), sources);
  if (body == nullptr) return {};
  return ReducerFix(finding, ast, body).make();
}

}  // namespace svs::analysis
