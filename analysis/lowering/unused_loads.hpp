// LLVM would drop a load whose value is not used. The user's compiler may keep it, and beside a
// task that frees the memory it would fault.
#pragma once

#include <llvm/IR/PassManager.h>

namespace svs::analysis {

// Gives each such load a Primitive::Keep. The unused fields of a struct's copy are let go.
struct KeepUnusedLoadsPass {
  llvm::PreservedAnalyses run(llvm::Function& function, llvm::FunctionAnalysisManager&) const;
};

}  // namespace svs::analysis
