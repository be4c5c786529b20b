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

void merge_neighbours(std::vector<access>& uses, bool bridges) {
  const auto continues = [bridges](const access& last, const access& use) {
    return last.how == use.how && use.how <= mode::write && last.begin <= use.begin &&
           (use.begin <= last.end || (bridges && is_sliver_between(last, use)));
  };
  std::size_t kept = 0;
  for (const access& use : uses) {
    if (kept > 0 && continues(uses[kept - 1], use)) {
      uses[kept - 1].end = std::max(uses[kept - 1].end, use.end);
    } else {
      uses[kept++] = use;
    }
  }
  uses.resize(kept);
}

}  // namespace

void compact(std::vector<access>& uses, bool bridges) {
  // The rows of one expression come in order, so a first pass leaves less to sort.
  merge_neighbours(uses, bridges);
  std::ranges::sort(uses, {}, [](const access& use) { return std::pair(use.how, use.begin); });
  merge_neighbours(uses, bridges);
}

}  // namespace svs::detail::dataflow
