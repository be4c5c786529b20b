#include "dataflow/compaction.hpp"

#include <algorithm>
#include <utility>

#include "sync.hpp"

namespace svs::detail::dataflow {
namespace {

// A task that used the gap would share its cache line with these accesses anyway.
bool is_sliver_between(const access& lower, const access& upper) {
  constexpr word least_ratio = 64;
  const word gap = upper.begin - lower.end;
  return gap <= cache_line &&
         gap * least_ratio <= std::min(lower.end - lower.begin, upper.end - upper.begin);
}

}  // namespace

void compact(std::vector<access>& uses, bool bridges) {
  // The accesses come in ascending runs, on which a merge sort is quick.
  std::ranges::stable_sort(uses, {},
                           [](const access& use) { return std::pair(use.how, use.begin); });
  std::size_t kept = 0;
  for (const access& use : uses) {
    access* const last = kept > 0 ? &uses[kept - 1] : nullptr;
    const bool merges = last != nullptr && last->how == use.how && use.how <= mode::write &&
                        (use.begin <= last->end || (bridges && is_sliver_between(*last, use)));
    if (merges) {
      last->end = std::max(last->end, use.end);
    } else {
      uses[kept++] = use;
    }
  }
  uses.resize(kept);
}

}  // namespace svs::detail::dataflow
