// What the instrumented program tells the checker.
#pragma once

#include <svs/detail/access.hpp>

namespace svs::detail::checked {

// Positive while the checker itself runs, or while a static local is being initialised.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local int suspended = 0;
[[gnu::tls_model("initial-exec")]] inline constinit thread_local int open_runs = 0;

inline bool is_watching() { return open_runs != 0 && suspended == 0; }

struct suspension {
  suspension() { ++suspended; }
  suspension(const suspension&) = delete;
  suspension& operator=(const suspension&) = delete;
  ~suspension() { --suspended; }
};

struct extent {
  word begin = 0;
  word end = 0;

  [[nodiscard]] bool holds(word from, word to) const { return begin <= from && to <= end; }
};

class shadow;

// Most accesses need no search: those to the innermost task's own stack, those that its shadow
// allows, and those to a range that has been granted since the running tasks last changed. An
// instruction tends to stay in one range, so its address says where to look.
struct shortcuts {
  struct grant {
    word epoch;
    extent bytes;
  };

  grant& grant_of(word code, bool is_write) { return grants[is_write][code / 4 % 512]; }

  word frame;           // or 0, if no task is being watched
  const shadow* lines;  // or null, if it does not have the last word
  word epoch;
  grant grants[2][512];
};
[[gnu::tls_model("initial-exec")]] inline constinit thread_local shortcuts known = {};

// Call these only if is_watching(). `code` is a return address.
void on_access(word begin, word end, bool is_write, word code);
void on_allocation(word begin, word size);
void on_release(word begin, word size);

}  // namespace svs::detail::checked
