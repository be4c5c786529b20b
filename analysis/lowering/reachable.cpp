#include "analysis/lowering/reachable.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/CXXInheritance.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/RecordLayout.h>
#include <clang/AST/StmtCXX.h>

namespace svs::analysis {
namespace {

using clang::CXXRecordDecl;
using llvm::dyn_cast;

bool starts_with_base(const CXXRecordDecl& derived, const CXXRecordDecl& base) {
  if (derived.getCanonicalDecl() == base.getCanonicalDecl()) return true;
  const clang::ASTRecordLayout& layout = derived.getASTContext().getASTRecordLayout(&derived);
  return layout.getPrimaryBase() != nullptr && !layout.isPrimaryBaseVirtual() &&
         starts_with_base(*layout.getPrimaryBase(), base);
}

}  // namespace

std::vector<Reachable::Overrider> Reachable::overriders(const clang::CXXMethodDecl& method) const {
  std::vector<Overrider> found;
  for (const CXXRecordDecl* type : classes_) {
    if (type->isAbstract() || !starts_with_base(*type, *method.getParent())) continue;
    const clang::CXXMethodDecl* overrider = method.getCorrespondingMethodInClass(type);
    const bool same_result = overrider && type->getASTContext().hasSameType(
                                              overrider->getReturnType(), method.getReturnType());
    if (same_result && starts_with_base(*type, *overrider->getParent()))
      found.push_back({type, overrider});
  }
  return found;
}

void Reachable::add(const clang::ValueDecl* declaration) {
  if (declaration == nullptr || !seen_.insert(declaration->getCanonicalDecl()).second) return;
  if (const auto* function = dyn_cast<clang::FunctionDecl>(declaration)) {
    if (need_body_) need_body_(*function);
    const clang::FunctionDecl* definition = function->getDefinition();
    if (definition != nullptr && definition->doesThisDeclarationHaveABody() &&
        !definition->isDependentContext() && !definition->isConsteval()) {
      found_.insert(definition);
    }
    if (const auto* method = dyn_cast<clang::CXXMethodDecl>(function);
        method && method->isVirtual()) {
      for (const Overrider& each : overriders(*method)) add(each.method);
    }
  } else if (const auto* variable = dyn_cast<clang::VarDecl>(declaration);
             variable && variable->isFileVarDecl()) {
    const clang::VarDecl* definition = variable->getDefinition();
    if (definition && definition->hasInit() && definition->hasConstantInitialization() &&
        (definition->getType().isConstant(definition->getASTContext()) ||
         definition->getType()->isReferenceType())) {
      found_.insert(definition);
    }
  }
}

void Reachable::add_destructor(clang::QualType type) {
  const CXXRecordDecl* record =
      type.isNull() ? nullptr : type->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
  if (record && record->hasDefinition() && !record->hasTrivialDestructor())
    add(record->getDestructor());
}

void Reachable::add(const clang::Stmt* root) {
  std::vector<const clang::Stmt*> pending{root};
  while (!pending.empty()) {
    const clang::Stmt* statement = pending.back();
    pending.pop_back();
    if (statement == nullptr) continue;
    if (const auto* lambda = dyn_cast<clang::LambdaExpr>(statement)) {
      llvm::append_range(pending, lambda->capture_inits());
    } else {
      llvm::append_range(pending, statement->children());
    }
    if (const auto* value = dyn_cast<clang::Expr>(statement); value && value->isPRValue())
      add_destructor(value->getType());
    if (const auto* name = dyn_cast<clang::DeclRefExpr>(statement)) {
      if (name->isNonOdrUse() != clang::NOUR_Unevaluated) add(name->getDecl());
    } else if (const auto* member = dyn_cast<clang::MemberExpr>(statement)) {
      add(member->getMemberDecl());
    } else if (const auto* construction = dyn_cast<clang::CXXConstructExpr>(statement)) {
      add(construction->getConstructor());
    } else if (const auto* inherited = dyn_cast<clang::CXXInheritedCtorInitExpr>(statement)) {
      add(inherited->getConstructor());
    } else if (const auto* allocation = dyn_cast<clang::CXXNewExpr>(statement)) {
      add(allocation->getOperatorNew());
      add(allocation->getOperatorDelete());
    } else if (const auto* deletion = dyn_cast<clang::CXXDeleteExpr>(statement)) {
      add(deletion->getOperatorDelete());
      add_destructor(deletion->getDestroyedType());
    } else if (const auto* argument = dyn_cast<clang::CXXDefaultArgExpr>(statement)) {
      pending.push_back(argument->getExpr());
    } else if (const auto* initializer = dyn_cast<clang::CXXDefaultInitExpr>(statement)) {
      pending.push_back(initializer->getExpr());
    } else if (const auto* list = dyn_cast<clang::InitListExpr>(statement)) {
      pending.push_back(list->getArrayFiller());
    } else if (const auto* parenthesized = dyn_cast<clang::CXXParenListInitExpr>(statement)) {
      pending.push_back(parenthesized->getArrayFiller());
    } else if (const auto* opaque = dyn_cast<clang::OpaqueValueExpr>(statement);
               opaque && seen_.insert(opaque).second) {
      pending.push_back(opaque->getSourceExpr());
    } else if (const auto* handler = dyn_cast<clang::CXXCatchStmt>(statement);
               handler && handler->getExceptionDecl()) {
      pending.push_back(handler->getExceptionDecl()->getInit());
    } else if (const auto* declarations = dyn_cast<clang::DeclStmt>(statement)) {
      for (const clang::Decl* each : declarations->decls()) {
        if (const auto* cleanup = each->getAttr<clang::CleanupAttr>())
          add(cleanup->getFunctionDecl());
        const auto* parts = dyn_cast<clang::DecompositionDecl>(each);
        for (const clang::BindingDecl* part :
             parts ? parts->bindings() : llvm::ArrayRef<clang::BindingDecl*>()) {
          if (part->getHoldingVar() != nullptr) pending.push_back(part->getHoldingVar()->getInit());
        }
      }
    }
  }
}

void Reachable::add_members(const CXXRecordDecl& record) {
  for (const clang::CXXBaseSpecifier& base : record.bases()) add_destructor(base.getType());
  for (const clang::FieldDecl* field : record.fields()) add_destructor(field->getType());
}

void Reachable::add_function(const clang::FunctionDecl& function) {
  add(function.getBody());
  if (const auto* constructor = dyn_cast<clang::CXXConstructorDecl>(&function)) {
    for (const clang::CXXCtorInitializer* each : constructor->inits()) add(each->getInit());
    add_members(*constructor->getParent());
  } else if (const auto* destructor = dyn_cast<clang::CXXDestructorDecl>(&function)) {
    add(destructor->getOperatorDelete());
    add_members(*destructor->getParent());
  } else if (const auto* method = dyn_cast<clang::CXXMethodDecl>(&function);
             method && method->isLambdaStaticInvoker()) {
    add(method->getParent()->getLambdaCallOperator());
  } else if (llvm::isa<clang::CXXConversionDecl>(function) && method->getParent()->isLambda()) {
    add(method->getParent()->getLambdaStaticInvoker());
  }
}

const llvm::SetVector<const clang::ValueDecl*>& Reachable::finish() {
  for (; expanded_ < found_.size(); ++expanded_) {
    const clang::ValueDecl* next = found_[expanded_];
    if (const auto* function = dyn_cast<clang::FunctionDecl>(next)) {
      add_function(*function);
    } else {
      add(llvm::cast<clang::VarDecl>(next)->getInit());
    }
  }
  return found_;
}

}  // namespace svs::analysis
