#include "analysis/lowering/globals.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {
namespace {

using llvm::dyn_cast;
using llvm::isa;

bool uses_caller(const clang::Stmt* statement) {
  if (statement == nullptr) return false;
  if (const auto* lambda = dyn_cast<clang::LambdaExpr>(statement))
    return lambda->capture_size() != 0;
  if (const auto* name = dyn_cast<clang::DeclRefExpr>(statement)) {
    const auto* variable = dyn_cast<clang::VarDecl>(name->getDecl());
    const bool is_local =
        variable ? variable->hasLocalStorage() : isa<clang::BindingDecl>(name->getDecl());
    return is_local && !name->isNonOdrUse();
  }
  return isa<clang::CXXThisExpr>(statement) || llvm::any_of(statement->children(), uses_caller);
}

}  // namespace

std::string name_at_end_of_file(const clang::NamedDecl& declaration) {
  if (plain_name(declaration).empty() ||
      isa<clang::VarTemplateSpecializationDecl, clang::ClassTemplateSpecializationDecl>(
          declaration) ||
      declaration.isLocalExternDecl() || declaration.getAccess() == clang::AS_private ||
      declaration.getAccess() == clang::AS_protected) {
    return "";
  }
  const clang::DeclContext* outer = declaration.getDeclContext()->getRedeclContext();
  for (const auto* space = dyn_cast<clang::NamespaceDecl>(outer);
       space && space->isAnonymousNamespace(); space = dyn_cast<clang::NamespaceDecl>(outer)) {
    outer = space->getParent()->getRedeclContext();
    // The same name outside the unnamed namespace would be found first.
    if (!outer->lookup(declaration.getDeclName()).empty()) return "";
  }
  if (outer->isTranslationUnit()) return "::" + declaration.getName().str();
  if (!isa<clang::NamespaceDecl, clang::CXXRecordDecl>(outer)) return "";
  const std::string prefix = name_at_end_of_file(*llvm::cast<clang::NamedDecl>(outer));
  return prefix.empty() ? "" : prefix + "::" + declaration.getName().str();
}

Global describe_global(const clang::VarDecl& variable) {
  Global global;
  global.name = variable.getNameAsString();
  // The name of a reference gives its referent, not the pointer that the code loads.
  if (!variable.getType()->isReferenceType() && variable.getTLSKind() == clang::VarDecl::TLS_None) {
    // Taking the address of a constant that is only declared would need a definition.
    const bool is_defined = !variable.isStaticDataMember() || variable.getDefinition() != nullptr ||
                            !variable.hasInit();
    if (is_defined) global.expression = name_at_end_of_file(variable);
  }
  const clang::CXXRecordDecl* record =
      variable.getType()->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
  global.settled = variable.isStaticLocal() &&
                   variable.getType().isConstant(variable.getASTContext()) &&
                   !(record && record->hasMutableFields()) && !uses_caller(variable.getInit());
  global.is_alias = llvm::any_of(variable.redecls(), [](const clang::VarDecl* each) {
    return each->hasAttr<clang::AliasAttr>();
  });
  return global;
}

}  // namespace svs::analysis
