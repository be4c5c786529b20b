#include <dlfcn.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/task_arena.h>
#include <pthread.h>
#include <sys/resource.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <vector>

#include "backend.hpp"
#include "sync.hpp"

namespace svs::detail {
namespace {

using control = tbb::global_control;

// Never freed at exit: workers may still be leaving, and static destructors may start tasks.
struct worker_source {
  spin_lock lock;
  unsigned threads = 0;
  bool failed_to_start = false;
  tbb::task_arena* arena = nullptr;
  control* stack_size = nullptr;
  control* raised_limit = nullptr;
};

constinit worker_source source;

// Workers linger in this code after the last loop has returned, so dlclose() must not unmap it.
void pin_this_library() {
  Dl_info self{};
  if (dladdr(&source, &self) == 0 || self.dli_fname == nullptr) return;
  // Fails harmlessly for the main program, which is never unloaded.
  if (dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE) == nullptr) dlerror();
}

// When a task calls exit() on a worker, oneTBB's own static destructor takes that thread for one of
// the program's, and crashes. This library is finalised after the program and just before oneTBB,
// so the process ends there.
constinit thread_local bool is_serving = false;
constinit int exit_status = 0;

[[gnu::destructor(101)]] void end_an_exit_from_a_worker() {
  if (!is_serving) return;
  std::fflush(nullptr);
  std::_Exit(exit_status);
}

// A task that fits the main thread's stack must fit a worker's.
std::size_t main_stack_bytes() {
  constexpr rlim_t least = rlim_t{4} << 20;
  constexpr rlim_t greatest = rlim_t{256} << 20;
  rlimit limit{};
  if (getrlimit(RLIMIT_STACK, &limit) != 0) return least;
  return std::clamp(limit.rlim_cur, least, greatest);
}

// oneTBB's workers start each other, and end the process if that fails. So this finds out first how
// many threads the system grants, and leaves half of them, or of their memory, to the program.
unsigned affordable_workers(unsigned wanted) {
  // The thread that asks starts the first worker, and can catch a failure.
  if (wanted <= 1) return wanted;
  std::vector<pthread_t> trials;
  trials.reserve(2 * wanted);
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes) != 0) return 1;
  pthread_attr_setstacksize(&attributes, control::active_value(control::thread_stack_size));
  const auto wait_at = [](void* gate) -> void* {
    const std::lock_guard passing(*static_cast<std::mutex*>(gate));
    return nullptr;
  };
  std::mutex gate;
  gate.lock();
  for (pthread_t trial;
       trials.size() < 2 * wanted && pthread_create(&trial, &attributes, wait_at, &gate) == 0;) {
    trials.push_back(trial);
  }
  gate.unlock();
  for (const pthread_t trial : trials) pthread_join(trial, nullptr);
  pthread_attr_destroy(&attributes);
  return std::max(1U, static_cast<unsigned>(trials.size() / 2));
}

void grow_to(unsigned threads) {
  if (source.stack_size == nullptr) {
    on_exit([](int status, void*) { exit_status = status; }, nullptr);
    source.stack_size = new control(control::thread_stack_size, main_stack_bytes());
  }
  const unsigned granted = affordable_workers(threads - 1) + 1;
  // The least of all such limits holds, so one that the program has set still wins.
  delete std::exchange(source.raised_limit, nullptr);
  if (control::active_value(control::max_allowed_parallelism) < granted) {
    source.raised_limit = new control(control::max_allowed_parallelism, granted);
  }
  delete std::exchange(source.arena, new tbb::task_arena(static_cast<int>(granted)));
  source.threads = threads;
}

}  // namespace

void prepare_workers(unsigned threads) {
  const int saved_errno = errno;
  const std::lock_guard guard(source.lock);
  try {
    if (!source.failed_to_start && threads > source.threads) {
      grow_to(threads);
      source.arena->initialize();
    }
  } catch (const std::exception&) {
    source.failed_to_start = true;
  }
  errno = saved_errno;
}

unsigned request_workers(unsigned count, unsigned threads, void (*serve)()) {
  const int saved_errno = errno;
  static constinit std::atomic<bool> pinned{false};
  if (!pinned.exchange(true)) pin_this_library();
  errno = saved_errno;
  if (count == 0) return 0;
  unsigned sent = 0;
  const std::lock_guard guard(source.lock);
  if (source.failed_to_start) return 0;
  try {
    if (threads > source.threads) grow_to(threads);
    // enqueue() would start a worker even under a limit of one thread.
    if (control::active_value(control::max_allowed_parallelism) == 1) count = 0;
    const auto errand = [serve] {
      is_serving = true;
      serve();
      is_serving = false;
    };
    for (; sent < count; ++sent) source.arena->enqueue(errand);
  } catch (const std::exception&) {
    // The owner of the region does the work itself. The request that failed may have been queued.
    if (source.arena != nullptr && source.arena->is_active()) {
      ++sent;
    } else {
      // A start that has thrown counts as still going on, and the next call would wait for its end.
      source.failed_to_start = true;
    }
  }
  errno = saved_errno;
  return std::min(sent, count);
}

}  // namespace svs::detail
