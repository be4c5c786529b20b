// multibag::collect() as a parallel counting sort.
#pragma once

#include <svs/detail/multibag.hpp>

#include "observe.hpp"

namespace svs::detail {

// Falls back on the sequential form where there are too few marks to share.
void collect_in_parallel(multibag& bags, observe::run& watch);

}  // namespace svs::detail
