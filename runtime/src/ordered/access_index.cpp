#include "ordered/access_index.hpp"

namespace svs::detail::ordered {
namespace {

constexpr std::size_t fewest_buckets = 1024;
// Most searches should find an empty bucket, or they mispredict a branch.
constexpr std::size_t buckets_per_record = 8;

}  // namespace

access_index::access_index() { grow(); }

void access_index::grow() {
  buckets_.assign(std::max(fewest_buckets, 2 * buckets_.size()), none);
  bucket_shift_ = 64 - static_cast<unsigned>(std::countr_zero(buckets_.size()));
  for (std::uint32_t index = 0; index < records_.size(); ++index) {
    if (records_[index].shelf != no_shelf) link(index);
  }
}

inline void access_index::link(std::uint32_t index) {
  record& filed = records_[index];
  filed.previous = none;
  filed.next = std::exchange(head_for(filed), index);
  if (filed.next != none) records_[filed.next].previous = index;
}

access_index::group access_index::add(seat task, std::span<const access> accesses) {
  while ((size_ + accesses.size()) * buckets_per_record > buckets_.size()) grow();
  group first = none;
  for (const access& touched : accesses) {
    const word length = touched.end - touched.begin;
    const auto magnitude = static_cast<unsigned>(std::bit_width((length - 1) >> 6) + 3) / 4;
    const auto number = static_cast<std::uint8_t>(2 * magnitude + modifies(touched.how));
    shelf& chosen = shelves_[number];
    chosen = {std::min(chosen.begin, touched.begin), std::max(chosen.end, touched.end),
              std::max(chosen.longest, length), chosen.size + 1};
    used_shelves_ |= 1U << number;

    if (free_ == none) {
      free_ = static_cast<std::uint32_t>(records_.size());
      records_.emplace_back().sibling = none;
    }
    const std::uint32_t index = std::exchange(free_, records_[free_].sibling);
    records_[index] = {touched.begin, touched.end, none, none, first, task, touched.slot, number};
    link(index);
    first = index;
  }
  size_ += accesses.size();
  return first;
}

void access_index::remove(group accesses) {
  while (accesses != none) {
    record& filed = records_[accesses];
    (filed.previous != none ? records_[filed.previous].next : head_for(filed)) = filed.next;
    if (filed.next != none) records_[filed.next].previous = filed.previous;
    if (--shelves_[filed.shelf].size == 0) {
      shelves_[filed.shelf] = {};
      used_shelves_ &= ~(1U << filed.shelf);
    }
    filed.shelf = no_shelf;
    --size_;
    const std::uint32_t rest = std::exchange(filed.sibling, free_);
    free_ = std::exchange(accesses, rest);
  }
}

}  // namespace svs::detail::ordered
