// A set of addresses that takes millions of scattered ranges, such as all the footprints of a loop.
#pragma once

#include <array>
#include <unordered_map>

#include "byte_set.hpp"

namespace svs::detail::checked {

// A short range sets bits in the pages that it meets, and a long one goes into a byte_set.
class byte_map {
 public:
  void add(word begin, word end, const site& where) {
    if (end - begin > page_size) return long_.add(begin, end, {&where});
    each_word(begin, end, [&](word at, word bits) {
      page_at(at / page_size).bits[at % page_size / 64] |= bits;
    });
  }

  void clear() {
    long_ = {};
    // The same few pages are likely to be wanted again.
    constexpr std::size_t most_kept = 256;
    if (pages_.size() > most_kept) {
      pages_.clear();
      recent_ = {};
    }
    for (auto& [number, held] : pages_) held.bits = {};
  }

  // Whether any byte of the range is in the set.
  [[nodiscard]] bool meets(word begin, word end) {
    bool found = long_.meets(begin, end) != nullptr;
    for (word next = 0; !found && begin < end && !pages_.empty(); begin = next) {
      next = std::min(end, (begin | (page_size - 1)) + 1);
      const page* const held = find(begin / page_size);
      if (held == nullptr) continue;
      each_word(begin, next, [&](word at, word bits) {
        found = found || (held->bits[at % page_size / 64] & bits) != 0;
      });
    }
    return found;
  }

 private:
  static constexpr word page_size = 4096;

  struct page {
    word number = 0;
    std::array<word, page_size / 64> bits{};
  };

  // Calls `act(address, bits)` for each run of 64 bytes.
  template <class Action>
  static void each_word(word begin, word end, Action act) {
    for (word next = 0; begin < end; begin = next) {
      next = std::min(end, (begin | 63) + 1);
      act(begin, ~word{0} >> (64 - (next - begin)) << begin % 64);
    }
  }

  page* find(word number) {
    page*& recent = recent_[number % recent_.size()];
    if (recent != nullptr && recent->number == number) return recent;
    const auto found = pages_.find(number);
    return found == pages_.end() ? nullptr : recent = &found->second;
  }

  page& page_at(word number) {
    page* const held = find(number);
    return held != nullptr ? *held : pages_[number] = {.number = number};
  }

  byte_set long_;
  std::unordered_map<word, page> pages_;
  std::array<page*, 64> recent_{};
};

}  // namespace svs::detail::checked
