#include "tools/clangd/deferred_bodies.hpp"

#include <clang/Sema/Sema.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::plugin {
namespace {

// Whether stock clangd would have skipped the body. It keeps those that Sema may have to evaluate,
// and make_unique's, for the errors in its arguments.
bool is_skippable(const clang::FunctionDecl& function) {
  const clang::FunctionDecl* pattern = function.getTemplateInstantiationPattern();
  if (pattern == nullptr || !pattern->isFromASTFile() || function.isDefined()) return false;
  if (pattern->isConstexpr() || pattern->getReturnType()->getContainedDeducedType()) return false;
  return pattern->getIdentifier() == nullptr || pattern->getName() != "make_unique";
}

}  // namespace

void DeferredBodies::hold_back() {
  if (released_) return;
  if (sema_.TUScope != nullptr) file_scope_ = sema_.TUScope;
  std::erase_if(sema_.PendingInstantiations, [&](const auto& pending) {
    auto* function = llvm::dyn_cast<clang::FunctionDecl>(pending.first);
    if (function == nullptr || !is_skippable(*function)) return false;
    function->setHasSkippedBody(true);  // or Sema would report it as undefined
    held_.emplace_back(function, pending.second);
    return true;
  });
}

void DeferredBodies::release() {
  released_ = true;
  sema_.TUScope = file_scope_;  // built-in functions are declared there on their first use
  auto& queue = sema_.PendingInstantiations;
  for (const auto& [function, first_use] : held_) {
    function->setHasSkippedBody(false);
    queue.emplace_back(function, first_use);
  }
  while (!queue.empty() || (sema_.DefineUsedVTables() && !queue.empty())) {
    const auto [declaration, first_use] = queue.front();
    queue.pop_front();
    if (analysis::is_standard(*declaration) || analysis::top_namespace(*declaration) == "svs")
      continue;
    if (auto* function = llvm::dyn_cast<clang::FunctionDecl>(declaration)) {
      instantiate(*function);
    } else {
      sema_.InstantiateVariableDefinition(first_use, llvm::cast<clang::VarDecl>(declaration));
    }
  }
}

void DeferredBodies::instantiate(const clang::FunctionDecl& function) {
  const clang::SourceLocation first_use = function.getPointOfInstantiation();
  if (first_use.isInvalid() || !function.isImplicitlyInstantiable()) return;
  sema_.InstantiateFunctionDefinition(first_use, const_cast<clang::FunctionDecl*>(&function));
}

}  // namespace svs::plugin
