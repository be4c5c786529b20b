#include "tools/clangd/deferred_bodies.hpp"

#include <clang/Sema/Sema.h>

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

void DeferredBodies::instantiate() {
  released_ = true;
  sema_.TUScope = file_scope_;  // built-in functions are declared there on their first use
  for (const auto& [function, first_use] : held_) {
    function->setHasSkippedBody(false);
    sema_.PendingInstantiations.emplace_back(function, first_use);
  }
  do {
    sema_.PerformPendingInstantiations();
  } while (sema_.DefineUsedVTables());
}

}  // namespace svs::plugin
