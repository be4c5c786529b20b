// Tests on outlines: what a whole loop may leave out, and whether its chunks are apart.
#pragma once

#include <cstdint>
#include <span>
#include <svs/detail/outline.hpp>
#include <svs/detail/site.hpp>
#include <vector>

#include "sync.hpp"

namespace svs::detail {

// Exact for rows of equal stride, and for a single range against any rows. Otherwise it may say
// yes in error.
bool rows_overlap(const rows& a, const rows& b);

struct outline_verdict {
  slot_mask ignorable = 0;    // reads that meet no write: for footprint::ignore()
  bool loads_steady = false;  // no task writes what an inspector loads
  bool bound_steady = false;  // no task writes what the head reads
  bool head_apart = false;    // no task conflicts with the loop's head
};

// `whole` outlines every iteration in question; `head` is the footprint of site::inspect_head.
outline_verdict judge_outline(const site& where, const outline& whole,
                              std::span<const access> head);

// Finds the conflicts among the accesses of many owners by sorting them by address.
class conflict_sweep {
 public:
  void clear() { entries_.clear(); }
  void add(std::uint32_t owner, const rows& bytes, bool writes) {
    entries_.push_back({bytes, bytes.end(), owner, writes});
  }

  // Reports pairs of different owners, perhaps repeatedly, while `report` returns true. Returns
  // whether it got to the end.
  bool each_conflict(function_ref<bool(std::uint32_t, std::uint32_t)> report);

 private:
  struct entry {
    rows bytes;
    word end;
    std::uint32_t owner;
    bool writes;
  };

  std::vector<entry> entries_;
  std::vector<const entry*> open_reads_;
  std::vector<const entry*> open_writes_;
};

// Whether the chunks of a loop may all run at once.
class chunk_outlines {
 public:
  // `ignorable` comes from a verdict that found the loads steady.
  void clear(slot_mask ignorable = 0);
  void add(std::uint32_t chunk, const outline& sketched);
  [[nodiscard]] bool apart();

 private:
  conflict_sweep sweep_;
  slot_mask ignorable_ = 0;
  bool open_ = false;
};

}  // namespace svs::detail
