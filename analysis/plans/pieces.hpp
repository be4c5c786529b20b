// Gives the lowering the fragments that each site needs, and makes units of what comes back.
#pragma once

#include "analysis/lowering/lowering.hpp"
#include "analysis/plans/work.hpp"

namespace svs::analysis {

// Before Lowering::generate().
void add_pieces(TaskWork& task, Lowering& lowering);
void add_pieces(ScopeWork& scope, Lowering& lowering);

// After it.
void make_units(TaskWork& task, Lowering& lowering, const Setting& setting);
void make_units(ScopeWork& scope, Lowering& lowering, const Setting& setting);

}  // namespace svs::analysis
