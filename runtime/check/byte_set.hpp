// A set of addresses, kept as disjoint ranges.
#pragma once

#include <iterator>
#include <map>
#include <optional>
#include <svs/detail/site.hpp>

#include "hooks.hpp"

namespace svs::detail::checked {

// Where a range came from. Ranges that touch are joined, and keep one of their origins.
struct origin {
  const site* where = nullptr;
  word code = 0;  // the address of the accessing instruction, or 0 for a footprint
  bool in_key = false;
};

class byte_set {
 public:
  void add(word begin, word end, const origin& from = {}) {
    auto next = ranges_.upper_bound(begin);
    auto at = next;
    if (next != ranges_.begin() && std::prev(next)->second.end >= begin) {
      at = std::prev(next);
    } else {
      at = ranges_.insert(next, {begin, {end, from}});
    }
    for (; next != ranges_.end() && next->first <= end; next = ranges_.erase(next))
      end = std::max(end, next->second.end);
    at->second.end = std::max(at->second.end, end);
  }

  void remove(word begin, word end) {
    for (auto at = first_past(begin); at != ranges_.end() && at->first < end;) {
      const auto [start, rest] = *at;
      at = ranges_.erase(at);
      if (start < begin) ranges_.insert(at, {start, {begin, rest.from}});
      if (rest.end > end) ranges_.insert(at, {end, rest});
    }
  }

  [[nodiscard]] bool empty() const { return ranges_.empty(); }

  // The range that holds all these bytes.
  [[nodiscard]] std::optional<extent> around(word begin, word end) const {
    if (empty()) return {};
    const auto at = first_past(begin);
    if (at == ranges_.end() || begin < at->first || at->second.end < end) return {};
    return extent{at->first, at->second.end};
  }

  // Null if no byte of the range is in the set.
  [[nodiscard]] const origin* meets(word begin, word end) const {
    const auto at = first_past(begin);
    return at != ranges_.end() && at->first < end ? &at->second.from : nullptr;
  }

 private:
  struct range {
    word end;
    origin from;
  };

  [[nodiscard]] std::map<word, range>::const_iterator first_past(word address) const {
    const auto next = ranges_.upper_bound(address);
    return next != ranges_.begin() && std::prev(next)->second.end > address ? std::prev(next)
                                                                            : next;
  }

  std::map<word, range> ranges_;
};

struct byte_sets {
  byte_set reads;
  byte_set writes;

  byte_set& of(bool is_write) { return is_write ? writes : reads; }

  [[nodiscard]] const origin* conflict(word begin, word end, bool is_write) const {
    const origin* writer = writes.meets(begin, end);
    return writer != nullptr || !is_write ? writer : reads.meets(begin, end);
  }
};

}  // namespace svs::detail::checked
