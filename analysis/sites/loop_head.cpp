#include "analysis/sites/loop_head.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>

#include "analysis/lowering/models.hpp"
#include "analysis/sites/uses.hpp"

namespace svs::analysis {
namespace {

using clang::Expr;
using clang::QualType;
using llvm::dyn_cast;

const clang::VarDecl* variable_named(const Expr* expression) {
  const auto* name = dyn_cast<clang::DeclRefExpr>(expression->IgnoreParenImpCasts());
  return name && !name->refersToEnclosingVariableOrCapture()
             ? dyn_cast<clang::VarDecl>(name->getDecl())
             : nullptr;
}

// An operator with its operands, whether it is built in or overloaded.
struct Operation {
  clang::OverloadedOperatorKind kind = clang::OO_None;
  const Expr* left = nullptr;
  const Expr* right = nullptr;
};

Operation operation_of(const Expr* expression) {
  expression = expression->IgnoreImplicit()->IgnoreParens();
  if (const auto* rewritten = dyn_cast<clang::CXXRewrittenBinaryOperator>(expression)) {
    return {clang::BinaryOperator::getOverloadedOperator(rewritten->getOpcode()),
            rewritten->getLHS(), rewritten->getRHS()};
  }
  if (const auto* binary = dyn_cast<clang::BinaryOperator>(expression)) {
    return {clang::BinaryOperator::getOverloadedOperator(binary->getOpcode()), binary->getLHS(),
            binary->getRHS()};
  }
  if (const auto* unary = dyn_cast<clang::UnaryOperator>(expression);
      unary && unary->isIncrementDecrementOp()) {
    return {unary->isIncrementOp() ? clang::OO_PlusPlus : clang::OO_MinusMinus,
            unary->getSubExpr()};
  }
  const auto* call = dyn_cast<clang::CXXOperatorCallExpr>(expression);
  if (call == nullptr) return {};
  const bool steps =
      call->getOperator() == clang::OO_PlusPlus || call->getOperator() == clang::OO_MinusMinus;
  return {call->getOperator(), call->getArg(0),
          call->getNumArgs() == 2 && !steps ? call->getArg(1) : nullptr};
}

std::int64_t element_size(QualType cursor, const clang::ASTContext& ast) {
  const QualType element = LibraryCall::contiguous_element(cursor.getCanonicalType());
  return element.isNull() ? 0 : static_cast<std::int64_t>(size_in_bytes(ast, element));
}

bool read_step(const Expr& increment, LoopHead& head) {
  Operation step = operation_of(&increment);
  if (step.left == nullptr || variable_named(step.left) != head.cursor) return false;
  if (step.kind == clang::OO_Equal) {
    step = operation_of(step.right);
    if ((step.kind != clang::OO_Plus && step.kind != clang::OO_Minus) || step.right == nullptr ||
        variable_named(step.left) != head.cursor)
      return false;
  } else if (step.kind != clang::OO_PlusPlus && step.kind != clang::OO_MinusMinus &&
             step.kind != clang::OO_PlusEqual && step.kind != clang::OO_MinusEqual) {
    return false;
  }
  head.counts_down = step.kind == clang::OO_MinusMinus || step.kind == clang::OO_MinusEqual ||
                     step.kind == clang::OO_Minus;
  head.step = step.right;
  return head.step == nullptr ||
         (head.step->IgnoreImplicit()->getType()->isIntegralOrUnscopedEnumerationType() &&
          !Uses(head.step).of(head.cursor).named);
}

bool read_bound(const Expr& condition, LoopHead& head) {
  struct Relation {
    clang::OverloadedOperatorKind kind;
    const char* name;
    const char* mirrored;
  };
  static constexpr Relation relations[] = {{clang::OO_Less, "less", "greater"},
                                           {clang::OO_LessEqual, "less_equal", "greater_equal"},
                                           {clang::OO_Greater, "greater", "less"},
                                           {clang::OO_GreaterEqual, "greater_equal", "less_equal"},
                                           {clang::OO_ExclaimEqual, "not_equal", "not_equal"}};
  const Operation test = operation_of(&condition);
  const auto* relation =
      llvm::find_if(relations, [&](const Relation& each) { return each.kind == test.kind; });
  if (relation == std::end(relations)) return false;
  const bool on_left = variable_named(test.left) == head.cursor;
  if (!on_left && variable_named(test.right) != head.cursor) return false;
  head.relation = on_left ? relation->name : relation->mirrored;
  head.bound = on_left ? test.right : test.left;
  const QualType cursor = head.cursor->getType().getCanonicalType();
  const QualType bound = head.bound->IgnoreImplicit()->getType().getCanonicalType();
  const bool comparable = cursor->isIntegerType()
                              ? bound->isArithmeticType()
                              : bound.getUnqualifiedType() == cursor.getUnqualifiedType();
  // A call in the bound may be a conversion that the cast hides.
  const auto* member = dyn_cast<clang::CXXMemberCallExpr>(head.bound->IgnoreImplicit());
  return comparable &&
         !(member && llvm::isa_and_nonnull<clang::CXXConversionDecl>(member->getMethodDecl())) &&
         !Uses(head.bound).of(head.cursor).named;
}

// The one variable that the increment changes.
const clang::VarDecl* cursor_of(const clang::ForStmt& loop) {
  if (loop.getCond() == nullptr || loop.getInc() == nullptr ||
      loop.getConditionVariable() != nullptr)
    return nullptr;
  const Operation step = operation_of(loop.getInc());
  const clang::VarDecl* cursor =
      step.left != nullptr && step.kind != clang::OO_Comma ? variable_named(step.left) : nullptr;
  if (cursor == nullptr || !cursor->hasLocalStorage() || cursor->getType()->isReferenceType() ||
      cursor->getType().isVolatileQualified())
    return nullptr;
  // The runtime tests copies of the cursor, so the test must leave it alone.
  const bool test_changes =
      cursor->getType()->isScalarType() && Uses(loop.getCond()).of(cursor).modified;
  return test_changes ? nullptr : cursor;
}

bool can_be_copied(QualType cursor) {
  const clang::CXXRecordDecl* record = cursor->getAsCXXRecordDecl();
  if (record == nullptr) return true;
  const auto is_deleted_copy = [](const clang::CXXMethodDecl* each) {
    const auto* constructor = dyn_cast<clang::CXXConstructorDecl>(each);
    return each->isDeleted() &&
           (constructor ? constructor->isCopyConstructor() : each->isCopyAssignmentOperator());
  };
  return record->hasTrivialDestructor() && llvm::none_of(record->methods(), is_deleted_copy) &&
         (record->hasUserDeclaredCopyAssignment() || record->hasSimpleCopyAssignment());
}

LoopHead head_of_range(clang::CXXForRangeStmt& loop, const clang::ASTContext& ast) {
  LoopHead head;
  const llvm::StringRef source = dialect_name(loop.getRangeInit()->getType()->getAsCXXRecordDecl());
  const auto* cursor = llvm::cast<clang::VarDecl>(loop.getBeginStmt()->getSingleDecl());
  head.construct = source == "worklist"   ? Construct::WorklistLoop
                   : source == "frontier" ? Construct::FrontierLoop
                   : source == "channel"  ? Construct::ChannelLoop
                                          : Construct::RangeLoop;
  if (head.construct == Construct::RangeLoop) {
    head.cursor = can_be_copied(cursor->getType()) ? cursor : nullptr;
    head.stride = element_size(cursor->getType(), ast);
    head.has_outline =
        head.stride != 0 &&
        ast.hasSameType(cursor->getType(),
                        llvm::cast<clang::VarDecl>(loop.getEndStmt()->getSingleDecl())->getType());
    return head;
  }
  head.has_outline = head.construct == Construct::FrontierLoop;
  head.stride = head.has_outline ? 1 : 0;
  for (std::vector<clang::Stmt*> pending{loop.getLoopVarStmt()};
       !pending.empty() && head.item == nullptr;) {
    clang::Stmt* next = pending.back();
    pending.pop_back();
    if (next == nullptr) continue;
    auto* call = dyn_cast<clang::CXXOperatorCallExpr>(next);
    if (call && variable_named(call->getArg(0)) == cursor) head.item = call;
    llvm::append_range(pending, next->children());
  }
  head.cursor = head.item ? cursor : nullptr;
  return head;
}

}  // namespace

LoopHead head_of(clang::Stmt& loop, const clang::ASTContext& ast) {
  if (auto* range = dyn_cast<clang::CXXForRangeStmt>(&loop)) return head_of_range(*range, ast);
  const auto& plain = llvm::cast<clang::ForStmt>(loop);
  LoopHead head;
  head.cursor = cursor_of(plain);
  if (head.cursor == nullptr || !can_be_copied(head.cursor->getType())) return {};
  const QualType type = head.cursor->getType();
  const bool is_number = type->isIntegerType() && !type->isEnumeralType() &&
                         !type->isBooleanType() && size_in_bytes(ast, type) <= 8;
  const std::int64_t unit = is_number ? 1 : element_size(type, ast);
  if (unit == 0 || !read_step(*plain.getInc(), head) || !read_bound(*plain.getCond(), head))
    return head;
  head.construct = Construct::CountedLoop;
  head.has_outline = !head.bound->getType()->isFloatingType();
  const std::optional<llvm::APSInt> step =
      head.step ? head.step->getIntegerConstantExpr(ast) : llvm::APSInt::get(1);
  head.stride = step && step->isSignedIntN(32) ? step->getExtValue() * unit : 0;
  return head;
}

}  // namespace svs::analysis
