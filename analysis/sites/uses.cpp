#include "analysis/sites/uses.hpp"

#include <clang/AST/ExprCXX.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {
namespace {

using llvm::dyn_cast;
using llvm::isa;

constexpr Use by_value{true, false, false};
constexpr Use anyhow{true, true, true};

Use changed(Use use) { return {true, true, use.lent}; }

}  // namespace

void Uses::add(const clang::Stmt* statement) { visit(statement, by_value); }

void Uses::add_initializer(const clang::Stmt* initializer) { visit(initializer, anyhow); }

// `use` says what becomes of the object that an expression denotes. Whatever has no rule here may
// keep a reference to its operands.
void Uses::visit(const clang::Stmt* statement, Use use) {
  if (statement == nullptr) return;
  const auto all_children = [&](Use how) {
    for (const clang::Stmt* child : statement->children()) visit(child, how);
  };
  const auto* expression = dyn_cast<clang::Expr>(statement);
  if (expression == nullptr)
    return all_children(
        isa<clang::DeclStmt, clang::ReturnStmt, clang::AsmStmt, clang::CapturedStmt>(statement)
            ? anyhow
            : by_value);
  if (expression->isGLValue() && expression->getType().isConstQualified()) use.modified = false;

  if (const auto* name = dyn_cast<clang::DeclRefExpr>(expression)) {
    if (name->isNonOdrUse() == clang::NOUR_Unevaluated ||
        name->isNonOdrUse() == clang::NOUR_Constant)
      return;
    Use& known = uses_[name->getDecl()];
    known = {true, known.modified || use.modified, known.lent || use.lent};
  } else if (const auto* cast = dyn_cast<clang::CastExpr>(expression)) {
    const clang::CastKind kind = cast->getCastKind();
    const bool is_read = kind == clang::CK_LValueToRValue || kind == clang::CK_ToVoid;
    visit(cast->getSubExpr(), is_read ? by_value
                              : kind == clang::CK_NoOp && isa<clang::ImplicitCastExpr>(cast)
                                  ? use
                                  : anyhow);
  } else if (isa<clang::ParenExpr, clang::FullExpr>(expression)) {
    all_children(use);
  } else if (const auto* member = dyn_cast<clang::MemberExpr>(expression)) {
    const auto* field = dyn_cast<clang::FieldDecl>(member->getMemberDecl());
    visit(member->getBase(), field && !field->isMutable() ? use : anyhow);
  } else if (const auto* element = dyn_cast<clang::ArraySubscriptExpr>(expression)) {
    const auto* decay = dyn_cast<clang::ImplicitCastExpr>(element->getBase());
    const bool is_array = decay && decay->getCastKind() == clang::CK_ArrayToPointerDecay;
    visit(is_array ? decay->getSubExpr() : element->getBase(), is_array ? use : anyhow);
    visit(element->getIdx(), anyhow);
  } else if (const auto* unary = dyn_cast<clang::UnaryOperator>(expression);
             unary && unary->isIncrementDecrementOp()) {
    visit(unary->getSubExpr(), changed(unary->isPrefix() ? use : by_value));
  } else if (const auto* binary = dyn_cast<clang::BinaryOperator>(expression);
             binary && (binary->isAssignmentOp() || binary->isCommaOp())) {
    visit(binary->getLHS(), binary->isCommaOp() ? by_value : changed(use));
    visit(binary->getRHS(), binary->isCommaOp() ? use : anyhow);
  } else if (isa<clang::ConditionalOperator>(expression)) {
    all_children(use);
  } else if (const auto* lambda = dyn_cast<clang::LambdaExpr>(expression)) {
    for (const clang::Expr* each : lambda->capture_inits()) visit(each, anyhow);
  } else if (const auto* copy = dyn_cast<clang::CXXConstructExpr>(expression);
             copy && copy->getConstructor()->isTrivial()) {
    all_children(by_value);
  } else if (const auto* call = dyn_cast<clang::CallExpr>(expression);
             call && call->getDirectCallee()) {
    const clang::FunctionDecl& callee = *call->getDirectCallee();
    const llvm::StringRef name = plain_name(callee);
    // These return one of their arguments, and keep none.
    const bool selects = is_standard(callee) &&
                         (name == "min" || name == "max" || name == "clamp") && call->isGLValue();
    const bool states =
        top_namespace(callee) == "svs" && (name == "reads" || name == "orderedby_clause");
    all_children(selects ? use : states ? by_value : anyhow);
  } else {
    all_children(anyhow);
  }
}

}  // namespace svs::analysis
