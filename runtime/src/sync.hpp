// Small tools for handing work between threads.
//
// Users link an uninstrumented runtime into programs built with ThreadSanitizer, which then sees
// none of the runtime's atomics. Wherever an atomic orders one task before another, call
// announce_release() before the store and announce_acquire() after the load. Regions and
// spin_lock do so themselves.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <type_traits>
#include <utility>

extern "C" {
[[gnu::weak, gnu::visibility("default")]] void __tsan_acquire(void* address);
[[gnu::weak, gnu::visibility("default")]] void __tsan_release(void* address);
}

namespace svs::detail {

inline constexpr std::size_t cache_line = 64;

inline void announce_release(const void* token) {
  if (__tsan_release != nullptr) __tsan_release(const_cast<void*>(token));
}
inline void announce_acquire(const void* token) {
  if (__tsan_acquire != nullptr) __tsan_acquire(const_cast<void*>(token));
}

// For lines that another core has read. Stores would take them back one after the other, while
// prefetches overlap. The bytes need not exist.
void prefetch_to_write(const void* first, std::size_t bytes);

// A monotonic clock that the executors share.
std::int64_t clock_ns();

// A callable that is borrowed, not owned.
template <class Signature>
class function_ref;

template <class Result, class... Arguments>
class function_ref<Result(Arguments...)> {
 public:
  template <class Function>
    requires(!std::is_same_v<std::remove_cvref_t<Function>, function_ref>)
  function_ref(Function&& function)
      : object_(const_cast<void*>(static_cast<const void*>(&function))),
        call_([](void* object, Arguments... arguments) -> Result {
          return (*static_cast<std::remove_reference_t<Function>*>(object))(
              std::forward<Arguments>(arguments)...);
        }) {}

  Result operator()(Arguments... arguments) const {
    return call_(object_, std::forward<Arguments>(arguments)...);
  }

 private:
  void* object_;
  Result (*call_)(void*, Arguments...);
};

// Spins, then yields, then sleeps for a small share of the time already waited. So a wait needs no
// wake-up call, ends at most a few per cent late, and burns no core beside a long task.
class backoff {
 public:
  void pause();
  // Zero during the first spins, which do not read the clock.
  [[nodiscard]] std::int64_t waited_ns() const { return waited_ns_; }

 private:
  unsigned pauses_ = 0;
  std::int64_t start_ns_ = 0;
  std::int64_t waited_ns_ = 0;
};

template <class Condition>
void wait_until(Condition&& holds) {
  for (backoff delay; !holds();) delay.pause();
}

// For a few instructions' work; use with std::lock_guard.
class spin_lock {
 public:
  bool try_lock() {
    if (held_.exchange(true, std::memory_order_acquire)) return false;
    announce_acquire(this);
    return true;
  }
  void lock() {
    while (!try_lock()) wait_until([&] { return !held_.load(std::memory_order_relaxed); });
  }
  void unlock() {
    announce_release(this);
    held_.store(false, std::memory_order_release);
  }

 private:
  std::atomic<bool> held_{false};
};

// The exception of the earliest task that has thrown. Tasks before position() must still run,
// since one of them may throw too; tasks after it must not start.
class earliest_failure {
 public:
  static constexpr std::uint64_t none = UINT64_MAX;

  // Call in a catch block.
  void record(std::uint64_t position);

  // Relaxed: whatever orders a task after the failed one also orders this load.
  [[nodiscard]] std::uint64_t position() const { return position_.load(std::memory_order_relaxed); }
  [[nodiscard]] bool failed() const { return position() != none; }

  // Throws the exception, if there is one, and forgets it. No task may be running.
  void rethrow();

 private:
  std::atomic<std::uint64_t> position_{none};
  spin_lock lock_;
  std::exception_ptr exception_;
};

}  // namespace svs::detail
