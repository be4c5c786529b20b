// Shrinks a large footprint before it is compared with others. A stencil's inspector, for one,
// lists the same rows once for each field and neighbour.
#pragma once

#include <span>
#include <svs/detail/access.hpp>
#include <vector>

namespace svs::detail::dataflow {

// Merges reads that overlap or touch, and likewise writes, and drops reads of written bytes. With
// `bridges`, also those that only a sliver separates, which may add false conflicts.
std::size_t compact(std::span<access> uses, bool bridges);  // returns how many are left
inline void compact(std::vector<access>& uses, bool bridges) {
  uses.resize(compact(std::span(uses), bridges));
}

}  // namespace svs::detail::dataflow
