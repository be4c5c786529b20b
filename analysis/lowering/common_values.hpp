// The elimination of common subexpressions, without the loss of a write.
#pragma once

#include <llvm/IR/PassManager.h>

namespace svs::analysis {

// LLVM's EarlyCSE removes a store of what memory already holds, which is all that it leaves of
// `++x; --x`. The user's compiler may keep such stores, and beside another task they would undo its
// write. This pass runs EarlyCSE, and puts them back.
struct CommonValuesPass {
  bool thoroughly = false;

  llvm::PreservedAnalyses run(llvm::Function& function,
                              llvm::FunctionAnalysisManager& analyses) const;
};

}  // namespace svs::analysis
