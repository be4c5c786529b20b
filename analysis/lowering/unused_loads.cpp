#include "analysis/lowering/unused_loads.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/Transforms/Utils/Local.h>

#include "analysis/effects/primitives.hpp"

namespace svs::analysis {
namespace {

bool is_worth_keeping(const llvm::Instruction& instruction) {
  const auto* load = llvm::dyn_cast<llvm::LoadInst>(&instruction);
  return load != nullptr && load->getDebugLoc() && !load->getName().contains("copyload") &&
         !llvm::isa<llvm::AllocaInst>(llvm::getUnderlyingObject(load->getPointerOperand()));
}

}  // namespace

llvm::PreservedAnalyses KeepUnusedLoadsPass::run(llvm::Function& function,
                                                 llvm::FunctionAnalysisManager&) const {
  llvm::SmallPtrSet<const llvm::User*, 32> unused;
  for (llvm::BasicBlock& block : llvm::reverse(function)) {
    for (llvm::Instruction& each : llvm::reverse(block)) {
      const auto is_unused = [&](const llvm::User* user) { return unused.contains(user); };
      if (!llvm::all_of(each.users(), is_unused) || !llvm::wouldInstructionBeTriviallyDead(&each))
        continue;
      if (!is_worth_keeping(each)) {
        unused.insert(&each);
        continue;
      }
      llvm::IRBuilder<> builder(each.getNextNode());
      emit_keep(builder, {&each});
    }
  }
  return llvm::PreservedAnalyses::none();
}

}  // namespace svs::analysis
