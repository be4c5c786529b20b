// Errors that end the program. Header-only, because the sequential build reports them too.
#pragma once

#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <new>

namespace svs::detail {

// Prints "FILE:LINE: svs: error: MESSAGE", with no place if `file` is null, and exits with status
// 1. Static destructors do not run, since tasks on other threads may still use the objects.
[[noreturn, gnu::cold, gnu::format(printf, 3, 4)]] inline void fatal_error(const char* file,
                                                                           unsigned line,
                                                                           const char* format,
                                                                           ...) {
  std::fflush(stdout);
  // Never unlocked: of several threads that fail at once, one reports.
  flockfile(stderr);
  if (file != nullptr) std::fprintf(stderr, "%s:%u: ", file, line);
  std::fputs("svs: error: ", stderr);
  std::va_list arguments;
  va_start(arguments, format);
  std::vfprintf(stderr, format, arguments);
  va_end(arguments);
  std::fputc('\n', stderr);
  std::fflush(stderr);
  std::_Exit(EXIT_FAILURE);
}

// For bookkeeping that cannot be left half done: a task might be lost, and waited for for ever.
[[noreturn, gnu::cold]] inline void end_for_lack_of_memory() {
  fatal_error(nullptr, 0, "out of memory while keeping track of tasks");
}

template <class Action>
void finish_or_end(Action action) {
#if defined(__cpp_exceptions)
  try {
    action();
  } catch (const std::bad_alloc&) {
    end_for_lack_of_memory();
  }
#else
  action();
#endif
}

// Throws, or ends the program if it is built without exceptions.
template <class Exception>
[[noreturn, gnu::cold]] void raise(const char* message) {
#if defined(__cpp_exceptions)
  throw Exception(message);
#else
  fatal_error(nullptr, 0, "%s", message);
#endif
}

}  // namespace svs::detail
