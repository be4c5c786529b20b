#include "analysis/lowering/amendments.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>

#include "analysis/lowering/shapes.hpp"
#include "analysis/lowering/synthetic.hpp"

namespace svs::analysis {
namespace {

using clang::Expr;
using clang::Stmt;
using llvm::dyn_cast;

struct Bytes {
  std::uint64_t first = 0;
  std::uint64_t count = 0;
};

// The bit-fields that lie side by side with this one.
Bytes location_of(const clang::FieldDecl& field) {
  const clang::ASTContext& ast = field.getASTContext();
  std::optional<std::uint64_t> first_bit;
  std::uint64_t end_bit = 0;
  for (const clang::FieldDecl* each : field.getParent()->fields()) {
    if (each->isBitField() && !each->isZeroLengthBitField(ast)) {
      first_bit = first_bit.value_or(ast.getFieldOffset(each));
      end_bit = ast.getFieldOffset(each) + each->getBitWidthValue(ast);
    } else if (each->getFieldIndex() < field.getFieldIndex()) {
      first_bit.reset();
    } else {
      break;
    }
  }
  const std::uint64_t first = first_bit.value_or(0) / 8;
  return {first, llvm::divideCeil(end_bit, 8) - first};
}

// Whether moving an object and destroying what is left may run the user's own code.
bool has_special_members(clang::QualType type) {
  const clang::CXXRecordDecl* record = type->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
  if (record == nullptr || !record->hasDefinition() || record->isTriviallyCopyable()) return false;
  const auto is_written = [](const clang::CXXMethodDecl* method) {
    const auto* constructor = dyn_cast<clang::CXXConstructorDecl>(method);
    return method->isUserProvided() && (constructor ? constructor->isCopyOrMoveConstructor()
                                                    : llvm::isa<clang::CXXDestructorDecl>(method));
  };
  const auto is_special = [](const auto& part) { return has_special_members(part.getType()); };
  return (!is_standard(*record) && llvm::any_of(record->methods(), is_written)) ||
         llvm::any_of(record->bases(), is_special) ||
         llvm::any_of(llvm::make_pointee_range(record->fields()), is_special);
}

void find_results(const Stmt* statement, llvm::SmallPtrSetImpl<const clang::VarDecl*>& found) {
  if (statement == nullptr || llvm::isa<clang::LambdaExpr>(statement)) return;
  if (const auto* exit = dyn_cast<clang::ReturnStmt>(statement))
    found.insert(exit->getNRVOCandidate());
  for (const Stmt* child : statement->children()) find_results(child, found);
}

bool declares(const Stmt& block, const clang::VarDecl* variable) {
  return llvm::any_of(block.children(), [&](const Stmt* each) {
    const auto* declarations = llvm::dyn_cast_or_null<clang::DeclStmt>(each);
    return declarations && llvm::is_contained(declarations->decls(), variable);
  });
}

}  // namespace

void Amendments::amend(const clang::FunctionDecl& function) {
  amend(function.getBody());
  if (const auto* constructor = dyn_cast<clang::CXXConstructorDecl>(&function)) {
    for (const clang::CXXCtorInitializer* each : constructor->inits()) amend(each->getInit());
  }
  amend_results(function);
}

void Amendments::amend(const Stmt* root) {
  for (std::vector<Stmt*> pending{const_cast<Stmt*>(root)}; !pending.empty();) {
    Stmt* statement = pending.back();
    pending.pop_back();
    if (statement == nullptr) continue;
    llvm::append_range(pending, statement->children());
    if (auto* placement = dyn_cast<clang::CXXNewExpr>(statement)) {
      amend_placement(*placement);
    } else if (auto* member = dyn_cast<clang::MemberExpr>(statement)) {
      amend_bit_field(*member);
    } else if (auto* cast = dyn_cast<clang::ImplicitCastExpr>(statement)) {
      // A read that takes in more bits than it uses does no harm.
      if (cast->getCastKind() == clang::CK_LValueToRValue && cast->getSubExpr()->refersToBitField())
        seen_.insert(cast->getSubExpr()->IgnoreParens());
    } else if (auto* argument = dyn_cast<clang::CXXDefaultArgExpr>(statement)) {
      pending.push_back(argument->getExpr());
    } else if (auto* initializer = dyn_cast<clang::CXXDefaultInitExpr>(statement)) {
      pending.push_back(initializer->getExpr());
    } else if (auto* declarations = dyn_cast<clang::DeclStmt>(statement)) {
      for (clang::Decl* each : declarations->decls()) {
        const auto* parts = dyn_cast<clang::DecompositionDecl>(each);
        if (parts == nullptr) continue;
        for (const clang::BindingDecl* part : parts->bindings())
          pending.push_back(part->getBinding());
      }
    }
  }
}

void Amendments::undo() {
  for (const std::function<void()>& each : llvm::reverse(undoings_)) each();
  undoings_.clear();
}

void Amendments::amend_placement(clang::CXXNewExpr& placement) {
  if (placement.getOperatorNew() == nullptr ||
      !placement.getOperatorNew()->isReservedGlobalPlacementOperator() ||
      !seen_.insert(&placement).second)
    return;
  Expr* count = placement.getArraySize().value_or(nullptr);
  // A negative count stands for an unknown one.
  if (count == nullptr || count->HasSideEffects(ast_))
    count = make_size(ast_, count == nullptr ? 1 : UINT64_MAX, placement.getExprLoc());
  Expr*& storage = placement.getPlacementArgs()[0];
  undoings_.emplace_back([&storage, original = storage] { storage = original; });
  storage = rewriting(storage, 0, size_in_bytes(ast_, placement.getAllocatedType()), count);
}

void Amendments::amend_bit_field(clang::MemberExpr& member) {
  const auto* field = dyn_cast<clang::FieldDecl>(member.getMemberDecl());
  Expr* const base = member.getBase();
  if (field == nullptr || !field->isBitField() || field->getParent()->isUnion() ||
      field->getParent()->isDependentType() || !member.isLValue() ||
      member.getType().isConstQualified() || !seen_.insert(&member).second)
    return;
  // Clang's own access covers a location that is one machine word.
  const Bytes location = location_of(*field);
  if (location.count <= 8 && llvm::isPowerOf2_64(location.count)) return;
  undoings_.emplace_back([&member, base, is_arrow = member.isArrow()] {
    member.setBase(base);
    member.setArrow(is_arrow);
  });
  member.setBase(rewriting(member.isArrow() ? base : make_address(ast_, base), location.first,
                           location.count, make_size(ast_, 1, member.getExprLoc())));
  member.setArrow(true);
}

// GCC and Clang both elide the move of a function's only result, if it is of the outermost block.
void Amendments::amend_results(const clang::FunctionDecl& function) {
  if (!has_special_members(function.getReturnType())) return;
  llvm::SmallPtrSet<const clang::VarDecl*, 4> results;
  find_results(function.getBody(), results);
  if (results.size() == 1 && declares(*function.getBody(), *results.begin())) return;
  for (const clang::VarDecl* each : results) {
    if (each == nullptr || !each->isNRVOVariable()) continue;
    auto* variable = const_cast<clang::VarDecl*>(each);
    variable->setNRVOVariable(false);
    undoings_.emplace_back([variable] { variable->setNRVOVariable(true); });
  }
}

Expr* Amendments::rewriting(Expr* pointer, std::uint64_t offset, std::uint64_t size, Expr* count) {
  const clang::SourceLocation place = pointer->getExprLoc();
  return make_call(ast_, rewrite_symbol, pointer->getType(),
                   {pointer, make_size(ast_, offset, place), make_size(ast_, size, place), count},
                   place);
}

}  // namespace svs::analysis
