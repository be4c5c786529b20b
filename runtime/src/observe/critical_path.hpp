// The longest path through batches that end one by one, in bounded memory.
#pragma once

#include <algorithm>
#include <unordered_map>

#include "observe.hpp"

namespace svs::detail::observe {

class critical_path {
 public:
  void add_edge(std::size_t earlier, std::size_t later) {
    if (waits_for_.size() < capacity) waits_for_.emplace(later, earlier);
  }

  // A batch ends after those that it waited for, so their lengths are final.
  void finish(std::size_t name, nanoseconds length) {
    nanoseconds before = floor_;
    const auto [first, last] = waits_for_.equal_range(name);
    for (auto edge = first; edge != last; ++edge) {
      const auto found = length_to_.find(edge->second);
      before = std::max(before, found != length_to_.end() ? found->second : forgotten_);
    }
    waits_for_.erase(first, last);
    if (length_to_.size() == capacity) {
      forgotten_ = longest_;
      length_to_.clear();
    }
    length_to_[name] = before + length;
    longest_ = std::max(longest_, before + length);
  }

  // Returns whether any batch has ended since the last barrier.
  bool barrier() {
    floor_ = longest_;
    const bool any = !length_to_.empty();
    if (any) length_to_ = {};
    return any;
  }

  [[nodiscard]] nanoseconds length() const { return longest_; }

 private:
  static constexpr std::size_t capacity = std::size_t{1} << 17;

  std::unordered_multimap<std::size_t, std::size_t> waits_for_;
  std::unordered_map<std::size_t, nanoseconds> length_to_;
  nanoseconds floor_ = 0;      // the length at the last barrier
  nanoseconds forgotten_ = 0;  // no path to a batch that is no longer kept was longer
  nanoseconds longest_ = 0;
};

}  // namespace svs::detail::observe
