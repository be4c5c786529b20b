#include "analysis/lowering/unordered_closures.hpp"

#include <clang/AST/ExprCXX.h>

#include "analysis/effects/closure_mark.hpp"

namespace svs::analysis {

void UnorderedClosures::add(const std::vector<const clang::CXXRecordDecl*>& closures) {
  closures_.insert(closures.begin(), closures.end());
}

void UnorderedClosures::add_fragment(const std::string& symbol, const clang::Stmt* code) {
  if (closures_.empty()) return;
  for (std::vector<const clang::Stmt*> pending{code}; !pending.empty();) {
    const clang::Stmt* next = pending.back();
    pending.pop_back();
    if (next == nullptr) continue;
    if (const auto* lambda = llvm::dyn_cast<clang::LambdaExpr>(next))
      made_in_fragments_.insert({symbol, lambda->getLambdaClass()});
    llvm::append_range(pending, next->children());
  }
}

void UnorderedClosures::mark(llvm::Function& function, const clang::FunctionDecl* declared) {
  const auto* method = llvm::dyn_cast_or_null<clang::CXXMethodDecl>(declared);
  if (method == nullptr || method->getOverloadedOperator() != clang::OO_Call ||
      !closures_.contains(method->getParent()) || function.isDeclaration())
    return;
  const std::string detail = (closure_mark + function.getName()).str();
  marks_[detail] = method->getParent();
  // A warning needs a place in the source.
  llvm::IRBuilder<> builder(&*function.front().getFirstNonPHIOrDbgOrAlloca());
  const auto placed = llvm::find_if(function.front(), [](const llvm::Instruction& each) {
    return static_cast<bool>(each.getDebugLoc());
  });
  if (placed != function.front().end()) builder.SetCurrentDebugLocation(placed->getDebugLoc());
  emit(builder, Primitive::Keep, nullptr, {}, detail);
}

bool UnorderedClosures::drop_mark(llvm::CallBase& call, const clang::FunctionDecl* caller) {
  if (!is_closure_mark(&call)) return false;
  const auto mark = marks_.find(std::string_view(detail_of(&call)));
  if (mark == marks_.end()) return false;
  const bool is_maker =
      (caller != nullptr && mark->second->getDeclContext() == caller) ||
      made_in_fragments_.contains({call.getFunction()->getName().str(), mark->second});
  if (is_maker) replace_call(call, nullptr);
  return is_maker;
}

}  // namespace svs::analysis
