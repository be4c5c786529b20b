// What the tasks of one loop or scope have declared and done, with a bit for each byte.
#pragma once

#include <array>
#include <bit>
#include <svs/detail/site.hpp>
#include <unordered_map>

#include "hooks.hpp"

namespace svs::detail::checked {

// Nothing is ever cleared: a line's stamp tells which of its bits still count.
class shadow {
 public:
  static constexpr word line_size = 64;

  // Each array has the bytes that are read, and then those that are written.
  struct alignas(line_size) line {
    word stamp = 0;  // of the latest task that used it
    std::array<word, 2> allowed{};
    std::array<word, 2> declared{};
    std::array<word, 2> strayed{};
    const site* where = nullptr;  // the latest to declare any
  };

  // Of the part of the range that lies in the line of `begin`.
  static word bits_of(word begin, word end) {
    const word count = std::min(end - begin, line_size - begin % line_size);
    return ~word{0} >> (line_size - count) << begin % line_size;
  }

  // The bytes around `address` whose bits are all set; none if its own is not.
  static extent run_around(word address, word bits) {
    const word offset = address % line_size;
    const auto after = static_cast<word>(std::countr_one(bits >> offset));
    const auto up_to = static_cast<word>(std::countl_one(bits << (line_size - 1 - offset)));
    return after == 0 ? extent{address, address} : extent{address + 1 - up_to, address + after};
  }

  void start_run() {
    first_task_ = ++task_;
    constexpr std::size_t most_kept = 4096;
    if (pages_.size() <= most_kept) return;
    pages_.clear();
    recent_.fill({});
  }

  void start_task() { ++task_; }

  [[gnu::always_inline]] line& line_of(word address) {
    const word number = address / page_size;
    recent& known_page = recent_[number % recent_.size()];
    if (known_page.number != number) [[unlikely]]
      known_page = {number, page_at(number)};
    line& found = known_page.lines[address % page_size / line_size];
    if (found.stamp == task_) return found;
    if (found.stamp < first_task_) found.declared = found.strayed = {};
    found.stamp = task_;
    found.allowed = {};
    return found;
  }

  // True only if the running task may access these bytes. It allocates nothing.
  [[nodiscard, gnu::always_inline]] bool surely_allows(word begin, word size, bool is_write) const {
    const recent& known_page = recent_[begin / page_size % recent_.size()];
    if (known_page.number != begin / page_size || begin % line_size + size > line_size)
      return false;
    const line& found = known_page.lines[begin % page_size / line_size];
    const word bits = ~word{0} >> (line_size - size) << begin % line_size;
    return found.stamp == task_ && (found.allowed[is_write] & bits) == bits;
  }

  // Calls `act(line, bits)` for each line that the range meets.
  template <class Action>
  [[gnu::always_inline]] void for_each(word begin, word end, Action act) {
    for (; begin < end; begin = (begin | (line_size - 1)) + 1)
      act(line_of(begin), bits_of(begin, end));
  }

  void forget(word begin, word end) {
    for (word next = 0; begin < end; begin = next) {
      next = std::min(end, (begin | (page_size - 1)) + 1);
      if (!pages_.contains(begin / page_size)) continue;
      for_each(begin, next, [](line& each, word bits) {
        for (word& held : each.declared) held &= ~bits;
        for (word& held : each.strayed) held &= ~bits;
      });
    }
  }

 private:
  static constexpr word page_size = 4096;

  struct recent {
    word number = ~word{0};
    line* lines = nullptr;
  };

  [[gnu::noinline]] line* page_at(word number) { return pages_[number].data(); }

  word task_ = 0;
  word first_task_ = 0;
  std::array<recent, 1024> recent_;
  std::unordered_map<word, std::array<line, page_size / line_size>> pages_;
};

}  // namespace svs::detail::checked
