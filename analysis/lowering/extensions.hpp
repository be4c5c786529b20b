// The attributes, pragmas and built-in functions whose code does not say all that they mean.
#pragma once

#include "analysis/lowering/prepare.hpp"

namespace svs::analysis {

// Part of prepare().
void settle_extensions(llvm::Function& function, const Preparation& preparation);

}  // namespace svs::analysis
