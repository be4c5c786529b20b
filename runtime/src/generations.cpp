#include "generations.hpp"

#include <algorithm>
#include <bit>

#include "hash.hpp"

namespace svs::detail {
namespace {

// Runs of this many bits keep their order under the hash, so an array is walked in order.
constexpr unsigned run_shift = 6;
constexpr word most_hashed_bits = 32;
// The table is kept a quarter full. Fuller, and false conflicts add generations; emptier, and it
// leaves the cache.
constexpr std::uint64_t cells_per_bit = 4;
constexpr std::uint64_t narrowest = 256;
constexpr std::uint64_t widest = std::uint64_t{1} << 17;

}  // namespace

// Chooses the size of the bits, and returns about how many the window will set. A bit is as large
// as the alignment of the writes around it: then rounding a read outwards never makes it meet a
// write, and neighbouring elements of any size fall on different bits.
std::uint64_t generation_table::survey(std::span<const access> accesses) {
  word used = 0;
  for (const access& touched : accesses) {
    const std::size_t index = touched.slot % stream_count;
    stream& own = streams_[index];
    if ((used >> index & 1) == 0) own = {};
    used |= word{1} << index;
    own.begin = std::min(own.begin, touched.begin);
    own.end = std::max(own.end, touched.end);
    own.bytes += std::min(touched.end - touched.begin, most_hashed_bits * 8);
    own.longest = std::max(own.longest, touched.end - touched.begin);
    if (modifies(touched.how)) own.write_edges |= touched.begin | touched.end;
  }

  std::array<stream*, stream_count> sorted;
  std::size_t size = 0;
  for (; used != 0; used &= used - 1) sorted[size++] = &streams_[std::countr_zero(used)];
  std::sort(sorted.begin(), sorted.begin() + size,
            [](const stream* a, const stream* b) { return a->begin < b->begin; });

  std::uint64_t bits = 0;
  for (std::size_t first = 0, last = 0; first < size; first = last) {
    stream group = *sorted[first];
    for (last = first + 1; last < size && sorted[last]->begin < group.end; ++last) {
      group.end = std::max(group.end, sorted[last]->end);
      group.write_edges |= sorted[last]->write_edges;
      group.bytes += sorted[last]->bytes;
      group.longest = std::max(group.longest, sorted[last]->longest);
    }
    const bool live = group.write_edges != 0;
    const unsigned shift = live ? std::countr_zero(group.write_edges) : 0;
    for (std::size_t i = first; i < last; ++i) {
      sorted[i]->live = live;
      sorted[i]->shift = shift;
      sorted[i]->has_long = live && (group.longest >> shift) > most_hashed_bits;
    }
    if (live) bits += std::min(group.bytes, group.end - group.begin) >> std::min(shift, 6U);
  }
  return bits;
}

void generation_table::cut_segments(std::span<const access> accesses) {
  cuts_.clear();
  for (const access& touched : accesses) {
    const stream& own = streams_[touched.slot % stream_count];
    if (own.has_long && ((touched.end - touched.begin) >> own.shift) > most_hashed_bits) {
      cuts_.push_back(touched.begin);
      cuts_.push_back(touched.end);
    }
  }
  std::sort(cuts_.begin(), cuts_.end());
  cuts_.erase(std::unique(cuts_.begin(), cuts_.end()), cuts_.end());
}

void generation_table::clear_cells(std::size_t width) {
  cells_.assign(width, {});
  segments_.assign(cuts_.size(), {});
}

// Calls `action(seen, marked)` with each cell that the access must respect, and the one in which
// it is to leave its own mark.
template <class Visit>
[[gnu::always_inline]] inline void generation_table::visit(const access& touched, Visit action) {
  const stream& own = streams_[touched.slot % stream_count];
  if (!own.live) return;
  if (own.has_long) [[unlikely]] {
    const bool is_long = ((touched.end - touched.begin) >> own.shift) > most_hashed_bits;
    visit_segments(touched, is_long, action);
    if (is_long) return;
  }
  const word last = (touched.end - 1) >> own.shift;
  // The shift is hashed too: groups with different ones may number their bits alike.
  const word salt = word{own.shift} << 50;
  for (word bit = touched.begin >> own.shift; bit <= last; ++bit) {
    cell& found = cells_[((scatter((bit >> run_shift) + salt) >> 40) + bit) & (cells_.size() - 1)];
    action(found, found);
  }
}

template <class Visit>
void generation_table::visit_segments(const access& touched, bool is_long, Visit action) {
  const auto after = std::upper_bound(cuts_.begin(), cuts_.end(), touched.begin) - cuts_.begin();
  for (std::size_t k = after == 0 ? 0 : after - 1; k + 1 < cuts_.size(); ++k) {
    if (cuts_[k] >= touched.end) break;
    segment& covered = segments_[k];
    action(covered.whole, is_long ? covered.whole : covered.part);
    if (is_long) action(covered.part, covered.whole);
  }
}

inline void generation_table::place_in_order(std::span<const access> accesses, std::size_t task_id,
                                             std::uint32_t base) {
  std::uint32_t generation = base;
  for (const access& touched : accesses) {
    visit(touched, [&, writes = modifies(touched.how)](const cell& seen, cell&) {
      generation = std::max(generation, writes ? seen.touched : seen.written);
    });
  }
  const std::uint32_t mark = generation + 1;
  for (const access& touched : accesses) {
    visit(touched, [mark, write_mark = modifies(touched.how) ? mark : 0](cell&, cell& marked) {
      marked = {std::max(marked.touched, mark), std::max(marked.written, write_mark)};
    });
  }
  generation_of_[task_id] = generation;
  count_ = std::max(count_, mark);
}

// False if the task conflicts with all the generations that a cell has bits for.
inline bool generation_table::place_anywhere(std::span<const access> accesses,
                                             std::size_t task_id) {
  std::uint32_t taken = 0;
  for (const access& touched : accesses) {
    visit(touched, [&, writes = modifies(touched.how)](const cell& seen, cell&) {
      taken |= writes ? seen.touched : seen.written;
    });
  }
  const std::uint32_t mark = ~taken & (taken + 1);
  if (mark == 0) return false;
  for (const access& touched : accesses) {
    visit(touched, [mark, write_mark = modifies(touched.how) ? mark : 0](cell&, cell& marked) {
      marked = {marked.touched | mark, marked.written | write_mark};
    });
  }
  generation_of_[task_id] = std::countr_zero(mark);
  count_ = std::max(count_, generation_of_[task_id] + 1);
  return true;
}

void generation_table::assign(const task_footprints& tasks, order kept, std::uint64_t bits) {
  const std::uint64_t wanted = std::min(survey(tasks.all()), widest) * cells_per_bit;
  const std::size_t width = bits != 0 ? bits : std::bit_ceil(std::clamp(wanted, narrowest, widest));
  cut_segments(tasks.all());
  clear_cells(width);
  generation_of_.resize(tasks.size());
  count_ = 0;
  if (kept == order::program) {
    for (std::size_t task_id = 0; task_id < tasks.size(); ++task_id)
      place_in_order(tasks[task_id], task_id, 0);
    return;
  }

  unplaced_.clear();
  for (std::uint32_t task_id = 0; task_id < tasks.size(); ++task_id) {
    if (!place_anywhere(tasks[task_id], task_id)) unplaced_.push_back(task_id);
  }
  if (unplaced_.empty()) return;
  // These crowd around a few locations, where a further search would gain little.
  clear_cells(width);
  const std::uint32_t base = count_;
  for (const std::uint32_t task_id : unplaced_) place_in_order(tasks[task_id], task_id, base);
}

}  // namespace svs::detail
