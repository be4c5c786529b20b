#include "analysis/lowering/evaluation_order.hpp"

#include <clang/AST/ExprCXX.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {
namespace {

using clang::Expr;
using llvm::dyn_cast;
using llvm::isa;

struct Mention {
  const clang::ValueDecl* object;
  const Expr* where;
  bool changes;
};

const clang::ValueDecl* object_named(const Expr* expression) {
  expression = expression->IgnoreParenImpCasts();
  if (const auto* address = dyn_cast<clang::UnaryOperator>(expression)) {
    const bool same_object =
        address->getOpcode() == clang::UO_AddrOf || address->getOpcode() == clang::UO_Deref;
    return same_object ? object_named(address->getSubExpr()) : nullptr;
  }
  if (const auto* name = dyn_cast<clang::DeclRefExpr>(expression)) return name->getDecl();
  const auto* member = dyn_cast<clang::MemberExpr>(expression);
  return member ? member->getMemberDecl() : nullptr;
}

// A function that returns a value and can change an object, as a generator of random numbers does.
void add_call(const clang::CallExpr& call, std::vector<Mention>& found) {
  const clang::FunctionDecl* callee = call.getDirectCallee();
  if (callee == nullptr || !call.isPRValue()) return;
  if (is_standard(*callee) && callee->getOverloadedOperator() != clang::OO_Call) return;
  const auto* method = dyn_cast<clang::CXXMethodDecl>(callee);
  const clang::CXXRecordDecl* closure =
      method && method->getParent()->isLambda() ? method->getParent() : nullptr;
  // A closure changes what it has captured by reference without being mutable.
  const bool has_state = closure && !method->getReturnType()->isReferenceType() &&
                         method->param_empty() && closure->capture_size() != 0;
  std::vector<const Expr*> handed(call.arg_begin(), call.arg_end());
  if (const auto* member = dyn_cast<clang::CXXMemberCallExpr>(&call))
    handed.push_back(member->getImplicitObjectArgument());
  for (const Expr* each : handed) {
    const clang::QualType type = each->getType();
    const bool is_mutable =
        each->isLValue() ? !type.isConstQualified()
                         : type->isPointerType() && !type->getPointeeType().isConstQualified() &&
                               isa<clang::UnaryOperator>(each->IgnoreParenImpCasts());
    if (is_mutable || (has_state && each == handed.front()))
      found.push_back({object_named(each), &call, true});
  }
}

void add_mentions(const clang::Stmt* statement, std::vector<Mention>& found) {
  const auto* expression = llvm::dyn_cast_or_null<Expr>(statement);
  if (expression == nullptr || isa<clang::LambdaExpr>(expression)) return;
  if (const auto* change = dyn_cast<clang::UnaryOperator>(expression);
      change && change->isIncrementDecrementOp()) {
    found.push_back({object_named(change->getSubExpr()), expression, true});
  } else if (const auto* assignment = dyn_cast<clang::BinaryOperator>(expression);
             assignment && assignment->isAssignmentOp()) {
    found.push_back({object_named(assignment->getLHS()), expression, true});
  } else if (const auto* call = dyn_cast<clang::CallExpr>(expression)) {
    add_call(*call, found);
  } else if (isa<clang::DeclRefExpr, clang::MemberExpr>(expression) &&
             expression->getType()->isArithmeticType()) {
    found.push_back({object_named(expression), expression, false});
  }
  for (const clang::Stmt* child : expression->children()) add_mentions(child, found);
}

std::vector<const Expr*> unordered_operands(const Expr& expression) {
  if (const auto* overloaded = dyn_cast<clang::CXXOperatorCallExpr>(&expression)) {
    const clang::OverloadedOperatorKind kind = overloaded->getOperator();
    if (overloaded->isAssignmentOp() || kind == clang::OO_LessLess ||
        kind == clang::OO_GreaterGreater || kind == clang::OO_Subscript)
      return {};
  }
  if (const auto* call = dyn_cast<clang::CallExpr>(&expression))
    return {call->arg_begin(), call->arg_end()};
  if (const auto* made = dyn_cast<clang::CXXConstructExpr>(&expression);
      made && !made->isListInitialization()) {
    return {made->arg_begin(), made->arg_end()};
  }
  const auto* binary = dyn_cast<clang::BinaryOperator>(&expression);
  if (binary == nullptr || binary->isLogicalOp() || binary->isCommaOp() ||
      binary->isAssignmentOp() || binary->isShiftOp())
    return {};
  return {binary->getLHS(), binary->getRHS()};
}

}  // namespace

bool may_change_objects(const Expr& expression) {
  std::vector<Mention> mentions;
  add_mentions(&expression, mentions);
  return llvm::any_of(mentions, [](const Mention& each) { return each.changes; });
}

std::vector<const Expr*> order_dependent_operands(const Expr& expression) {
  const std::vector<const Expr*> operands = unordered_operands(expression);
  std::vector<const Expr*> dependent;
  if (operands.size() < 2) return dependent;
  std::vector<std::vector<Mention>> mentions(operands.size());
  for (std::size_t index = 0; index < operands.size(); ++index)
    add_mentions(operands[index], mentions[index]);
  for (const std::vector<Mention>& own : mentions) {
    for (const Mention& change : own) {
      if (!change.changes || change.object == nullptr) continue;
      for (const std::vector<Mention>& others : mentions) {
        for (const Mention& use : others) {
          if (&others != &own && use.object == change.object)
            dependent.insert(dependent.end(), {change.where, use.where});
        }
      }
    }
  }
  return dependent;
}

}  // namespace svs::analysis
