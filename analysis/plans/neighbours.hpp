// Accesses to adjacent fields of one object are recorded as one range.
#pragma once

#include "analysis/inspector/inspector.hpp"

namespace svs::analysis {

// Sets `run` and `subsumed`, once the slots and the trust are settled.
void join_neighbours(const Effects& effects, std::vector<Duty>& duties);

}  // namespace svs::analysis
