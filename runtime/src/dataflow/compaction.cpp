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

std::size_t merge_neighbours(std::span<access> uses, bool bridges) {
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
  return kept;
}

// The reads come first, and both kinds are sorted. A read of the hidden state says that its task
// may throw, and so stays.
std::size_t drop_written_reads(std::span<access> uses) {
  auto write = std::ranges::find_if(uses, [](const access& use) { return use.how != mode::read; });
  const auto is_write = [&] { return write != uses.end() && write->how == mode::write; };
  std::size_t kept = 0;
  for (const access& use : uses) {
    if (use.how == mode::read && use.begin < buffer_locations) {
      while (is_write() && write->end < use.end) ++write;
      if (is_write() && write->begin <= use.begin) continue;
    }
    uses[kept++] = use;
  }
  return kept;
}

}  // namespace

std::size_t compact(std::span<access> uses, bool bridges) {
  // The rows of one expression come in order, so a first pass leaves less to sort.
  uses = uses.first(merge_neighbours(uses, bridges));
  std::ranges::sort(uses, {}, [](const access& use) { return std::pair(use.how, use.begin); });
  return drop_written_reads(uses.first(merge_neighbours(uses, bridges)));
}

}  // namespace svs::detail::dataflow
