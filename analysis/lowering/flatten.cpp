#include "analysis/lowering/flatten.hpp"

#include <llvm/Analysis/AssumptionCache.h>
#include <llvm/Analysis/BasicAliasAnalysis.h>
#include <llvm/Analysis/LazyValueInfo.h>
#include <llvm/Analysis/MemorySSA.h>
#include <llvm/Analysis/OptimizationRemarkEmitter.h>
#include <llvm/Analysis/PostDominators.h>
#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/TargetTransformInfo.h>
#include <llvm/Analysis/TypeBasedAliasAnalysis.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/PassInstrumentation.h>
#include <llvm/Transforms/Scalar/InstSimplifyPass.h>
#include <llvm/Transforms/Scalar/LowerConstantIntrinsics.h>
#include <llvm/Transforms/Scalar/LowerExpectIntrinsic.h>
#include <llvm/Transforms/Scalar/SROA.h>
#include <llvm/Transforms/Scalar/SimplifyCFG.h>
#include <llvm/Transforms/Scalar/TailRecursionElimination.h>
#include <llvm/Transforms/Utils/Cloning.h>
#include <llvm/Transforms/Utils/Local.h>
#include <llvm/Transforms/Utils/LowerSwitch.h>

#include "analysis/effects/primitives.hpp"
#include "analysis/lowering/common_values.hpp"
#include "analysis/lowering/recursion.hpp"
#include "analysis/lowering/unused_loads.hpp"

namespace svs::analysis {
namespace {

std::vector<llvm::CallBase*> calls_in(llvm::Function& function) {
  std::vector<llvm::CallBase*> calls;
  for (llvm::Instruction& each : llvm::instructions(function)) {
    if (auto* call = llvm::dyn_cast<llvm::CallBase>(&each)) calls.push_back(call);
  }
  return calls;
}

bool reads_varargs(llvm::Function& function) {
  return function.isVarArg() && llvm::any_of(calls_in(function), [](const llvm::CallBase* each) {
           return each->getIntrinsicID() == llvm::Intrinsic::vastart;
         });
}

// Unless a handler can catch them, exceptions that a library might raise only end the task, and
// their paths would blur the others.
void drop_unlikely_throws(llvm::Function& function) {
  const std::vector<llvm::CallBase*> calls = calls_in(function);
  if (llvm::any_of(calls, [](const llvm::CallBase* each) { return is(each, Primitive::Catch); }))
    return;
  for (llvm::CallBase* call : calls) {
    if (is(call, Primitive::MayThrow)) replace_call(*call, nullptr);
  }
}

}  // namespace

// Only passes that keep the accesses as the source has them: none that moves a load out of its
// guard or rewrites an address.
class Flattener::State {
 public:
  State(Hooks hooks, bool strict_aliasing) : hooks_(std::move(hooks)) {
    analyses_.registerPass([=] {
      llvm::AAManager aliases;
      aliases.registerFunctionAnalysis<llvm::BasicAA>();
      if (strict_aliasing) aliases.registerFunctionAnalysis<llvm::TypeBasedAA>();
      return aliases;
    });
    add_analyses<llvm::PassInstrumentationAnalysis, llvm::TargetIRAnalysis,
                 llvm::TargetLibraryAnalysis, llvm::AssumptionAnalysis, llvm::DominatorTreeAnalysis,
                 llvm::PostDominatorTreeAnalysis, llvm::BasicAA, llvm::TypeBasedAA,
                 llvm::MemorySSAAnalysis, llvm::LazyValueAnalysis,
                 llvm::OptimizationRemarkEmitterAnalysis>();
  }

  bool flatten(llvm::Function& function) {
    if (const auto known = sizes_.find(&function); known != sizes_.end())
      return known->second != in_progress;
    if (depth_ == deepest_calls) return false;
    sizes_[&function] = in_progress;
    ++depth_;
    hooks_.prepare(function);
    // Inlining can turn a call through a pointer into a direct one.
    constexpr unsigned most_rounds = 8;
    for (unsigned round = 0; round < most_rounds; ++round) {
      const bool changed = resolve_calls(function);
      if (changed || round == 0) simplify(function, false);
      if (!changed) break;
    }
    if (calls_itself(function)) {
      run(function, llvm::TailCallElimPass());
      turn_recursion_into_loop(function);
      simplify(function, false);
    }
    --depth_;
    sizes_[&function] = function.getInstructionCount();
    return true;
  }

  void finish(llvm::Function& function) {
    flatten(function);
    drop_unlikely_throws(function);
    run(function, llvm::LowerConstantIntrinsicsPass());
    simplify(function, true);
    if (resolve_calls(function)) drop_unlikely_throws(function);
    simplify(function, true);
    run(function, llvm::LowerSwitchPass());
    llvm::removeUnreachableBlocks(function);
  }

 private:
  static constexpr unsigned in_progress = ~0U;

  template <class... Analyses>
  void add_analyses() {
    (analyses_.registerPass([] { return Analyses(); }), ...);
  }

  template <class... Passes>
  void run(llvm::Function& function, Passes... passes) {
    (analyses_.invalidate(function, passes.run(function, analyses_)), ...);
    analyses_.clear();
  }

  void simplify(llvm::Function& function, bool thoroughly) {
    run(function, llvm::LowerExpectIntrinsicPass(), KeepUnusedLoadsPass(), llvm::SimplifyCFGPass(),
        llvm::SROAPass(llvm::SROAOptions::ModifyCFG), KeepUnusedLoadsPass(),
        CommonValuesPass{thoroughly}, llvm::InstSimplifyPass(), llvm::SimplifyCFGPass());
  }

  bool resolve_calls(llvm::Function& function) {
    bool changed = false;
    unsigned size = function.getInstructionCount();
    for (llvm::CallBase* call : calls_in(function)) {
      llvm::Function* callee = call->getCalledFunction();
      if (callee == nullptr || callee->isIntrinsic()) continue;
      if (hooks_.apply_model(*call)) {
        changed = true;
        continue;
      }
      if (callee->isDeclaration() || callee->isInterposable() || reads_varargs(*callee) ||
          !flatten(*callee))
        continue;
      if (size + sizes_[callee] > most_instructions) continue;
      llvm::InlineFunctionInfo information;
      if (!llvm::InlineFunction(*call, information, false, nullptr, /*InsertLifetime=*/false)
               .isSuccess())
        continue;
      size += sizes_[callee];
      changed = true;
    }
    return changed;
  }

  Hooks hooks_;
  llvm::FunctionAnalysisManager analyses_;
  llvm::DenseMap<const llvm::Function*, unsigned> sizes_;
  unsigned depth_ = 0;
};

Flattener::Flattener(Hooks hooks, bool strict_aliasing)
    : state_(std::make_unique<State>(std::move(hooks), strict_aliasing)) {}
Flattener::~Flattener() = default;

bool Flattener::flatten(llvm::Function& function) { return state_->flatten(function); }
void Flattener::finish(llvm::Function& function) { state_->finish(function); }

}  // namespace svs::analysis
