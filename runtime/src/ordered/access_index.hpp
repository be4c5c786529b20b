// Which seated tasks touch which bytes: the bipartite graph B of the KDG paper.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <svs/detail/ordered_items.hpp>
#include <vector>

#include "hash.hpp"

namespace svs::detail::ordered {

// Exact, unlike a signature, and able to forget a task. An access is filed once, under the cell in
// which it begins. Cells come in several sizes, so that no access is longer than its cell, and a
// search need only look back by the longest access of each size. Reads and writes are filed apart:
// data that every task reads then costs a reader nothing.
class access_index {
 public:
  // The accesses of one task.
  using group = std::uint32_t;
  static constexpr group none = UINT32_MAX;

  access_index();

  [[nodiscard]] std::size_t size() const { return size_; }

  [[nodiscard]] group add(seat task, std::span<const access> accesses);
  void remove(group accesses);

  // Calls `visit(task, slot)` for each access that conflicts with `probe`, perhaps repeatedly.
  template <class Visit>
  void each_conflict(const access& probe, Visit&& visit) const;

 private:
  struct record {
    word begin;
    word end;
    std::uint32_t next;      // in its bucket
    std::uint32_t previous;  // or none
    std::uint32_t sibling;   // in its group, or among the free records
    seat task;
    slot_index slot;
    std::uint8_t shelf;  // `no_shelf` if free
  };

  // The accesses of one cell size and one mode. Odd shelves hold writes.
  struct shelf {
    word begin = ~word{0};
    word end = 0;
    word longest = 0;
    std::size_t size = 0;
  };

  static constexpr unsigned shelf_count = 32;
  static constexpr std::uint8_t no_shelf = shelf_count;
  static constexpr std::uint32_t write_shelves = 0xaaaaaaaa;

  // From a cache line up, by factors of 16.
  static unsigned cell_shift(unsigned shelf) { return std::min(6 + shelf / 2 * 4, 63U); }

  [[nodiscard]] std::size_t bucket_of(unsigned shelf, word cell) const {
    return scatter(cell * shelf_count + shelf) >> bucket_shift_;
  }
  [[nodiscard]] std::uint32_t& head_for(const record& filed) {
    return buckets_[bucket_of(filed.shelf, filed.begin >> cell_shift(filed.shelf))];
  }
  void link(std::uint32_t index);
  void grow();

  std::vector<record> records_;
  std::vector<std::uint32_t> buckets_;
  unsigned bucket_shift_ = 0;
  std::array<shelf, shelf_count> shelves_;
  std::uint32_t used_shelves_ = 0;
  std::uint32_t free_ = none;
  std::size_t size_ = 0;
};

template <class Visit>
void access_index::each_conflict(const access& probe, Visit&& visit) const {
  const std::uint32_t wanted = modifies(probe.how) ? ~0U : write_shelves;
  for (std::uint32_t left = used_shelves_ & wanted; left != 0; left &= left - 1) {
    const auto number = static_cast<unsigned>(std::countr_zero(left));
    const shelf& searched = shelves_[number];
    if (probe.end <= searched.begin || searched.end <= probe.begin) continue;
    const auto test = [&](const record& filed) {
      if (filed.shelf == number && filed.begin < probe.end && probe.begin < filed.end) {
        visit(filed.task, filed.slot);
      }
    };
    const word reach = std::min(probe.begin, searched.longest - 1);
    const word first = std::max(probe.begin - reach, searched.begin) >> cell_shift(number);
    const word last = (std::min(probe.end, searched.end) - 1) >> cell_shift(number);
    if (last - first > records_.size()) {
      for (const record& filed : records_) test(filed);
      continue;
    }
    for (word cell = first; cell <= last; ++cell) {
      for (auto at = buckets_[bucket_of(number, cell)]; at != none; at = records_[at].next) {
        test(records_[at]);
      }
    }
  }
}

}  // namespace svs::detail::ordered
