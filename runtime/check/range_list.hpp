// A set of addresses that is filled once and then only searched, such as a task's footprint.
#pragma once

#include <algorithm>
#include <vector>

#include "hooks.hpp"

namespace svs::detail::checked {

// It keeps its memory from one task to the next.
class range_list {
 public:
  void clear() { ranges_.clear(); }
  void add(word begin, word end) {
    // An inspector's loop lists the same few variables again and again.
    const auto recent = ranges_.end() - std::min<std::ptrdiff_t>(std::ssize(ranges_), 8);
    const auto holds = [&](const extent& each) { return each.holds(begin, end); };
    if (std::none_of(recent, ranges_.end(), holds)) ranges_.push_back({begin, end});
  }

  // Between the last add() and the first search.
  void settle() {
    if (ranges_.size() < 2) return;
    std::sort(ranges_.begin(), ranges_.end(),
              [](const extent& a, const extent& b) { return a.begin < b.begin; });
    auto last = ranges_.begin();
    for (const extent& next : ranges_) {
      if (next.begin > last->end) *++last = next;
      last->end = std::max(last->end, next.end);
    }
    ranges_.erase(last + 1, ranges_.end());
  }

  // The range that holds all these bytes, or null.
  [[nodiscard]] const extent* around(word begin, word end) const {
    const extent* at = first_past(begin);
    return at != nullptr && at->holds(begin, end) ? at : nullptr;
  }

  [[nodiscard]] bool meets(word begin, word end) const {
    const extent* at = first_past(begin);
    return at != nullptr && at->begin < end;
  }

  [[nodiscard]] auto begin() const { return ranges_.begin(); }
  [[nodiscard]] auto end() const { return ranges_.end(); }

 private:
  [[nodiscard]] const extent* first_past(word address) const {
    const auto at = std::partition_point(ranges_.begin(), ranges_.end(),
                                         [&](const extent& each) { return each.end <= address; });
    return at != ranges_.end() ? &*at : nullptr;
  }

  std::vector<extent> ranges_;
};

}  // namespace svs::detail::checked
