// Models of the C library, and of the functions that compiled C++ calls by itself.
#pragma once

#include <llvm/IR/InstrTypes.h>

namespace svs::analysis {

// Replaces the call by primitives, and says whether it knew the function.
bool apply_c_model(llvm::CallBase& call, llvm::Function& callee);

}  // namespace svs::analysis
