#include "analysis/lowering/evaluation_order.hpp"

#include <clang/AST/ExprCXX.h>
#include <llvm/ADT/MapVector.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {
namespace {

using clang::Expr;
using llvm::dyn_cast;
using llvm::isa;

const clang::ValueDecl* object_named(const Expr* expression) {
  expression = expression->IgnoreParenImpCasts();
  if (const auto* address = dyn_cast<clang::UnaryOperator>(expression)) {
    const bool same_object =
        address->getOpcode() == clang::UO_AddrOf || address->getOpcode() == clang::UO_Deref;
    return same_object ? object_named(address->getSubExpr()) : nullptr;
  }
  if (const auto* name = dyn_cast<clang::DeclRefExpr>(expression)) return name->getDecl();
  if (const auto* element = dyn_cast<clang::ArraySubscriptExpr>(expression))
    return object_named(element->getBase());
  const auto* member = dyn_cast<clang::MemberExpr>(expression);
  return member ? member->getMemberDecl() : nullptr;
}

// Whether the expression is, or gives the address of, a part of a local variable or a temporary.
bool is_local(const Expr* expression) {
  const bool is_object = expression->IgnoreParens()->isGLValue();
  expression = expression->IgnoreParenImpCasts();
  if (const auto* address = dyn_cast<clang::UnaryOperator>(expression))
    return address->getOpcode() == clang::UO_AddrOf && is_local(address->getSubExpr());
  if (const auto* element = dyn_cast<clang::ArraySubscriptExpr>(expression))
    return is_local(element->getBase());
  if (!is_object && expression->getType()->isPointerType()) return false;
  if (const auto* member = dyn_cast<clang::MemberExpr>(expression))
    return is_local(member->getBase());
  const auto* name = dyn_cast<clang::DeclRefExpr>(expression);
  const auto* variable = name ? dyn_cast<clang::VarDecl>(name->getDecl()) : nullptr;
  return variable ? variable->hasLocalStorage() && !variable->getType()->isReferenceType() &&
                        !name->refersToEnclosingVariableOrCapture()
                  : expression->isPRValue();
}

// The arguments in the order of the parameters, and then the object of a member function.
std::vector<const Expr*> handed_to(const clang::CallExpr& call) {
  std::vector<const Expr*> handed(call.arg_begin(), call.arg_end());
  const auto* method = dyn_cast<clang::CXXMethodDecl>(call.getDirectCallee());
  if (const auto* member = dyn_cast<clang::CXXMemberCallExpr>(&call)) {
    handed.push_back(member->getImplicitObjectArgument());
  } else if (isa<clang::CXXOperatorCallExpr>(call) && method &&
             !method->isExplicitObjectMemberFunction()) {
    std::rotate(handed.begin(), handed.begin() + 1, handed.end());
  }
  return handed;
}

// A function that returns a value and can change an object, as a generator of random numbers does.
std::vector<const Expr*> changeable_arguments(const clang::CallExpr& call) {
  const clang::FunctionDecl& callee = *call.getDirectCallee();
  if (!call.isPRValue() ||
      (is_standard(callee) && callee.getOverloadedOperator() != clang::OO_Call))
    return {};
  const auto* method = dyn_cast<clang::CXXMethodDecl>(&callee);
  // A closure changes what it has captured by reference without being mutable.
  const bool has_state = method && method->getParent()->isLambda() && method->param_empty() &&
                         method->getParent()->capture_size() != 0;
  std::vector<const Expr*> handed = handed_to(call);
  llvm::erase_if(handed, [&](const Expr* each) {
    const clang::QualType type = each->getType();
    const bool is_mutable =
        each->isLValue() ? !type.isConstQualified()
                         : type->isPointerType() && !type->getPointeeType().isConstQualified() &&
                               isa<clang::UnaryOperator>(each->IgnoreParenImpCasts());
    return !is_mutable && !has_state;
  });
  return handed;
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

const EvaluationOrder::Mentions& EvaluationOrder::mentions_of(const clang::FunctionDecl& function) {
  constexpr unsigned deepest = 32;
  static const Mentions none;
  if (const auto known = functions_.find(&function); known != functions_.end())
    return known->second;
  if (depth_ == deepest) return none;
  Mentions& distinct = functions_[&function];
  Mentions all;
  ++depth_;
  add_mentions(function.getBody(), Within::Callee, all);
  --depth_;
  llvm::MapVector<const clang::ValueDecl*, Order> changes;
  for (const Mention& each : all)
    changes[each.object] = std::max(changes[each.object], each.change);
  for (const auto& [object, change] : changes) distinct.push_back({object, nullptr, change});
  return distinct;
}

void EvaluationOrder::add_callee(const clang::CallExpr& call, Within within, Mentions& found) {
  const bool in_library = is_standard(*call.getDirectCallee());
  const auto counts = [&](const Expr* each) {
    return within == Within::Operand || !is_local(each);
  };
  if (within == Within::Operand || in_library) {
    for (const Expr* each : changeable_arguments(call)) {
      if (counts(each))
        found.push_back(
            {object_named(each), &call, in_library ? Order::Matters : Order::MayMatter});
    }
  }
  const clang::FunctionDecl* callee = call.getDirectCallee()->getDefinition();
  if (callee == nullptr || in_library) return;
  const std::vector<const Expr*> handed = handed_to(call);
  const bool reaches_fields = handed.empty() || llvm::any_of(handed, counts);
  for (const Mention& each : mentions_of(*callee)) {
    const auto* parameter = llvm::dyn_cast_or_null<clang::ParmVarDecl>(each.object);
    if (parameter != nullptr && parameter->getDeclContext() == callee) {
      const Expr* argument = handed[parameter->getFunctionScopeIndex()];
      if (counts(argument)) found.push_back({object_named(argument), &call, each.change});
    } else if (reaches_fields || !llvm::isa_and_nonnull<clang::FieldDecl>(each.object)) {
      found.push_back({each.object, &call, each.change});
    }
  }
}

void EvaluationOrder::add_mentions(const clang::Stmt* statement, Within within, Mentions& found) {
  if (statement == nullptr || isa<clang::LambdaExpr>(statement)) return;
  const auto add = [&](const Expr* object, Order change) {
    if (within == Within::Operand || !is_local(object))
      found.push_back({object_named(object), llvm::cast<Expr>(statement), change});
  };
  if (const auto* change = dyn_cast<clang::UnaryOperator>(statement);
      change && change->isIncrementDecrementOp()) {
    add(change->getSubExpr(), Order::Matters);
  } else if (const auto* assignment = dyn_cast<clang::BinaryOperator>(statement);
             assignment && assignment->isAssignmentOp()) {
    add(assignment->getLHS(), Order::Matters);
  } else if (const auto* call = dyn_cast<clang::CallExpr>(statement)) {
    if (call->getDirectCallee() != nullptr) add_callee(*call, within, found);
  } else if (const auto* value = dyn_cast<Expr>(statement);
             value && value->isGLValue() && value->getType()->isArithmeticType()) {
    add(value, Order::Free);
  }
  for (const clang::Stmt* child : statement->children()) add_mentions(child, within, found);
}

bool EvaluationOrder::may_change_objects(const Expr& expression) {
  Mentions mentions;
  add_mentions(&expression, Within::Operand, mentions);
  return llvm::any_of(mentions, [](const Mention& each) { return each.change != Order::Free; });
}

std::vector<std::pair<const Expr*, Order>> EvaluationOrder::dependent_operands(
    const Expr& expression) {
  const std::vector<const Expr*> operands = unordered_operands(expression);
  std::vector<std::pair<const Expr*, Order>> dependent;
  if (operands.size() < 2) return dependent;
  std::vector<Mentions> mentions(operands.size());
  for (std::size_t index = 0; index < operands.size(); ++index)
    add_mentions(operands[index], Within::Operand, mentions[index]);
  for (const Mentions& own : mentions) {
    for (const Mention& write : own) {
      if (write.change == Order::Free || write.object == nullptr) continue;
      for (const Mentions& others : mentions) {
        for (const Mention& use : others) {
          if (&others == &own || use.object != write.object) continue;
          dependent.emplace_back(write.where, write.change);
          dependent.emplace_back(use.where, write.change);
        }
      }
    }
  }
  return dependent;
}

std::vector<const Expr*> EvaluationOrder::overtaken_operands(const Expr& expression) {
  std::vector<const Expr*> operands = unordered_operands(expression);
  while (!operands.empty()) {
    Mentions mentions;
    if (operands.size() > 1) add_mentions(operands.back(), Within::Operand, mentions);
    operands.pop_back();
    if (llvm::any_of(mentions, [](const Mention& each) { return each.change == Order::Matters; }))
      break;
  }
  return operands;
}

}  // namespace svs::analysis
