#include "analysis/lowering/virtual_slots.hpp"

#include <clang/AST/ExprCXX.h>
#include <clang/AST/VTableBuilder.h>

#include "analysis/lowering/globals.hpp"
#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {
namespace {

using clang::CXXMethodDecl;
using llvm::dyn_cast;

clang::GlobalDecl variant_of(const CXXMethodDecl& method, clang::CXXDtorType kind) {
  const auto* destructor = dyn_cast<clang::CXXDestructorDecl>(&method);
  return destructor ? clang::GlobalDecl(destructor, kind) : clang::GlobalDecl(&method);
}

}  // namespace

std::string type_test(const clang::CXXRecordDecl& type, const Reachable& reachable) {
  clang::ASTContext& ast = type.getASTContext();
  if (!ast.getLangOpts().RTTI) return "";
  const std::string mangled = typeid_name(ast, ast.getRecordType(&type));
  if (type.isExternallyVisible()) return mangled;
  if (const std::string spelling = name_at_end_of_file(type); !spelling.empty())
    return mangled + "|" + spelling;
  // Another file may have a class of the same name, and so may another block of its function.
  const auto is_namesake = [&](const clang::CXXRecordDecl* other) {
    return other != &type && other->getDeclName() == type.getDeclName() &&
           typeid_name(ast, ast.getRecordType(other)) == mangled;
  };
  const bool is_unique = !llvm::StringRef(mangled).contains("_GLOBAL__N_") &&
                         llvm::none_of(reachable.classes(), is_namesake);
  return is_unique ? mangled : "";
}

void add_virtual_slots(const clang::Stmt* statement, const Reachable& reachable,
                       Generator& generator, std::vector<VirtualSlot>& slots) {
  if (statement == nullptr || llvm::isa<clang::LambdaExpr>(statement)) return;
  for (const clang::Stmt* child : statement->children())
    add_virtual_slots(child, reachable, generator, slots);

  const CXXMethodDecl* method = nullptr;
  clang::CXXDtorType kind = clang::Dtor_Complete;
  if (const auto* call = dyn_cast<clang::CallExpr>(statement)) {
    method = llvm::dyn_cast_or_null<CXXMethodDecl>(call->getDirectCallee());
  } else if (const auto* deletion = dyn_cast<clang::CXXDeleteExpr>(statement)) {
    const clang::CXXRecordDecl* record = deletion->getDestroyedType()->getAsCXXRecordDecl();
    method = record && record->hasDefinition() ? record->getDestructor() : nullptr;
    kind = clang::Dtor_Deleting;
  }
  if (method == nullptr || !method->isVirtual()) return;
  auto* tables = dyn_cast<clang::ItaniumVTableContext>(method->getASTContext().getVTableContext());
  if (tables == nullptr) return;

  VirtualSlot slot{tables->getMethodVTableIndex(variant_of(*method, kind)),
                   method->getQualifiedNameAsString(),
                   {},
                   false};
  slot.harmless = is_standard(*method) && plain_name(*method) == "what";
  for (const Reachable::Overrider& each : reachable.overriders(*method)) {
    slot.harmless &= is_standard(*each.method);
    const std::string test = type_test(*each.type, reachable);
    if (!test.empty())
      slot.targets.push_back({test, generator.use(variant_of(*each.method, kind))});
  }
  if (slot.harmless) slot.targets.clear();
  slots.push_back(std::move(slot));
}

}  // namespace svs::analysis
