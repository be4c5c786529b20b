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

// Call these only if is_watching(). `code` is a return address.
void on_access(word begin, word size, bool is_write, word code);
void on_allocation(word begin, word size);
void on_release(word begin, word size);

}  // namespace svs::detail::checked
