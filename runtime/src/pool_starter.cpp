#include "pool_starter.hpp"

#include <dlfcn.h>
#include <pthread.h>

#include <cstdlib>
#include <ctime>

#include "sync.hpp"

namespace svs::detail {
namespace {

enum class progress : unsigned char { delayed, starting, over };

constinit std::atomic<progress> state{progress::delayed};

void* run(void* start) {
  const timespec delay{0, 200'000};
  nanosleep(&delay, nullptr);
  progress expected = progress::delayed;
  if (state.compare_exchange_strong(expected, progress::starting)) {
    reinterpret_cast<void (*)()>(start)();
    // oneTBB looks for libraries that may be missing. Reading the error and then its absence frees
    // it, which LeakSanitizer would report if the program ended before this thread.
    dlerror();
    dlerror();
    state = progress::over;
  }
  return nullptr;
}

// oneTBB must not be starting while its static objects are destroyed. The wait has a limit because
// the start needs the dynamic loader's lock, which the exiting thread might hold.
void cancel_or_wait() {
  constexpr std::int64_t longest_wait_ns = 2'000'000'000;
  progress expected = progress::delayed;
  if (state.compare_exchange_strong(expected, progress::over)) return;
  for (backoff delay; state != progress::over && delay.waited_ns() < longest_wait_ns;) {
    delay.pause();
  }
}

}  // namespace

bool start_in_background(void (*start)()) {
  // oneTBB's allocator orders its own set-up in a way that ThreadSanitizer cannot see, so a start
  // on another thread would seem to race with the program's use of oneTBB.
  if (__tsan_acquire != nullptr) return false;
  pthread_t thread{};
  if (std::atexit(cancel_or_wait) != 0 ||
      pthread_create(&thread, nullptr, run, reinterpret_cast<void*>(start)) != 0) {
    return false;
  }
  pthread_detach(thread);
  return true;
}

void forget_background_start() { state = progress::over; }

}  // namespace svs::detail
