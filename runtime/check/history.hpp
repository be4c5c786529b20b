// The footprints and the stray accesses of the tasks of one loop or scope.
#pragma once

#include <svs/detail/checker.hpp>

#include "byte_set.hpp"
#include "promises.hpp"
#include "range_list.hpp"
#include "shadow.hpp"

namespace svs::detail::checked {

[[noreturn]] void report_stray(const origin& stray, bool is_write, const site* other);

// A short range goes into the shadow, which needs no search, and a long one into lists.
class history {
 public:
  void start_run();
  void start_task() {
    shadow_.start_task();
    for (range_list& each : long_allowed_) each.clear();
  }

  // Lets the running task make such accesses. With a site, they are also part of its footprint.
  [[gnu::always_inline]] void allow(word begin, word end, bool is_write, const site* where) {
    if (end - begin > longest_short) return allow_long(begin, end, is_write, where);
    shadow_.for_each(begin, end, [&](shadow::line& line, word bits) {
      const word written = is_write ? bits : 0;
      line.allowed = {line.allowed[0] | bits, line.allowed[1] | written};
      if (where == nullptr) return;
      if (((line.strayed[1] & bits) | (line.strayed[0] & written)) != 0) [[unlikely]]
        refuse_strays(begin, end, is_write, *where);
      line.declared[is_write] |= bits;
      line.where = where;
    });
  }

  // Between the last allow() and the first allowed().
  void settle() {
    for (range_list& each : long_allowed_) each.settle();
  }

  // A range that holds these bytes if the running task may access them, or else a shorter one.
  [[gnu::always_inline]] extent allowed(word begin, word end, bool is_write) {
    extent found = allowed_around(begin, is_write);
    for (word reached = begin; reached < found.end && found.end < end;) {
      reached = found.end;
      found.end = allowed_around(reached, is_write).end;
    }
    return found;
  }

  [[nodiscard]] bool may_read_part(word begin, word end);

  // An access outside the footprint. It is reported if any task of the run conflicts with it.
  void stray(word begin, word end, bool is_write, const origin& from);
  // The address may come back as something else.
  void forget(word begin, word end);

  [[nodiscard]] const shadow& lines() const { return shadow_; }

  promises promised;

 private:
  static constexpr word longest_short = 256;

  [[gnu::always_inline]] extent allowed_around(word address, bool is_write) {
    if (const extent* range = long_allowed_[is_write].around(address, address + 1)) return *range;
    return shadow::run_around(address, shadow_.line_of(address).allowed[is_write]);
  }

  void allow_long(word begin, word end, bool is_write, const site* where);
  void refuse_strays(word begin, word end, bool is_write, const site& where) const;

  shadow shadow_;
  std::array<range_list, 2> long_allowed_;
  byte_sets long_declared_;
  byte_sets strays_;  // also in the shadow, but here with their origins
};

}  // namespace svs::detail::checked
