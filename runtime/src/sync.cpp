#include "sync.hpp"

#include <sched.h>

#include <algorithm>
#include <cerrno>
#include <ctime>
#include <mutex>

namespace svs::detail {
namespace {

void relax_cpu() {
#if defined(__x86_64__) || defined(__i386__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

}  // namespace

#if defined(__x86_64__)
[[gnu::target("prfchw")]]
#endif
void prefetch_to_write(const void* first, std::size_t bytes) {
  for (std::size_t offset = 0; offset < bytes; offset += cache_line) {
    __builtin_prefetch(static_cast<const char*>(first) + offset, 1);
    // GCC removes a loop that has no other effect.
    asm volatile("");
  }
}

std::int64_t clock_ns() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return std::int64_t{now.tv_sec} * 1'000'000'000 + now.tv_nsec;
}

void backoff::pause() {
  // Longer than the gap between two regions, so that a run of short loops makes no system call.
  constexpr unsigned spins_between_yields = 512;
  // A sleep overshoots by the kernel's timer slack of 50 us, so it pays only in a long wait.
  constexpr std::int64_t sleep_after_ns = 1'000'000;
  constexpr std::int64_t longest_sleep_ns = 2'000'000;
  const bool sleeps = waited_ns_ >= sleep_after_ns;
  if (!sleeps && ++pauses_ % spins_between_yields != 0) return relax_cpu();

  if (start_ns_ == 0) start_ns_ = clock_ns();
  if (sleeps) {
    const int saved_errno = errno;
    const timespec length{0, std::min(waited_ns_ / 32, longest_sleep_ns)};
    nanosleep(&length, nullptr);
    errno = saved_errno;
  } else {
    sched_yield();
  }
  waited_ns_ = std::max<std::int64_t>(1, clock_ns() - start_ns_);
}

void earliest_failure::record(std::uint64_t position) {
  // Declared first, so that a displaced exception is destroyed outside the lock.
  std::exception_ptr thrown = std::current_exception();
  const std::lock_guard guard(lock_);
  if (position >= this->position()) return;
  position_.store(position, std::memory_order_relaxed);
  exception_.swap(thrown);
}

void earliest_failure::rethrow() {
  if (!failed()) return;
  position_.store(none, std::memory_order_relaxed);
  std::rethrow_exception(std::exchange(exception_, nullptr));
}

}  // namespace svs::detail
