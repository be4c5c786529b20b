// Shrinks a large footprint before it enters the range table. A stencil's inspector, for one, lists
// the same rows once for each field and neighbour.
#pragma once

#include <svs/detail/access.hpp>
#include <vector>

namespace svs::detail::dataflow {

// Merges reads that overlap or touch, and likewise writes. With `bridges`, also those that only a
// sliver separates, which may add false conflicts.
void compact(std::vector<access>& uses, bool bridges);

}  // namespace svs::detail::dataflow
