// A dynamic_cast has a known result for each class that the file can see, and an inspector can test
// an object's class.
#pragma once

#include "analysis/lowering/reachable.hpp"
#include "analysis/lowering/shapes.hpp"

namespace llvm {
class Function;
}

namespace svs::analysis {

// On the code as Clang made it. An object of any other class makes its task run alone.
void split_dynamic_casts(llvm::Function& function, const Reachable& reachable, Shapes& shapes);

}  // namespace svs::analysis
