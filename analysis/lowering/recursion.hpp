// A recursive function has the effects of a loop over its activations.
#pragma once

#include <llvm/ADT/SmallVector.h>

#include <optional>

namespace llvm {
class Function;
class Value;
}  // namespace llvm

namespace svs::analysis {

bool calls_itself(const llvm::Function& function);

// Each recursive call becomes a branch that goes both ways: back to the start with the call's
// arguments, and on with an unknown result. An inspector either follows the activations with a
// stack, as it does down a tree, or bounds them all at once like any other loop.
void turn_recursion_into_loop(llvm::Function& function);

// For the result of a recursive call: all that the function may return.
std::optional<llvm::SmallVector<llvm::Value*, 2>> results_behind(llvm::Value* value);

}  // namespace svs::analysis
