// Faults that parallel runtimes are known for. Each scenario needs a process of its own, and its
// exit status is the verdict.
#include <dirent.h>
#include <malloc.h>
#include <oneapi/tbb/global_control.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cfenv>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <string_view>
#include <thread>

#include "pool.hpp"
#include "workload.hpp"

namespace {

using namespace svs::detail;
using namespace svs::detail::test;

// Allocations until one fails; negative for never.
std::atomic<long> allocations_left{-1};

bool wants(const char* scenario) { return text_variable("SCENARIO") == scenario; }

// Returns only once two threads are inside tasks at the same time.
template <class Action>
void on_caller_and_helper(Action action) {
  std::atomic<int> arrived{0};
  site where = bucket_site();
  count_into_buckets(where, 2, 2, [&, caller = std::this_thread::get_id()](int) {
    ++arrived;
    wait_until([&] { return arrived == 2; });
    action(std::this_thread::get_id() != caller);
  });
}

int threads_alive() {
  int count = 0;
  DIR* folder = opendir("/proc/self/task");
  while (const dirent* entry = readdir(folder)) count += entry->d_name[0] != '.' ? 1 : 0;
  closedir(folder);
  return count;
}

bool ends_with(pid_t child, int wanted) {
  int status = 0;
  return waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == wanted;
}

struct static_user {
  bool right = wants("static_objects") && run_every_executor();
  ~static_user() {
    if (right && !run_every_executor()) std::_Exit(1);
  }
} const before_main;

bool static_objects() { return before_main.right; }

bool loops() { return run_every_executor(); }

bool nested() {
  std::atomic<bool> right{true};
  const auto middle = [&](int) {
    if (!run_every_executor(16, [](int) { std::this_thread::yield(); })) right = false;
  };
  return run_every_executor(16, middle) && right;
}

// A thread that waits inside one loop must not start a task of an unrelated one.
bool user_threads() {
  static thread_local int running_for = -1;
  std::atomic<bool> right{true};
  const auto run_as = [&](int user) {
    const auto outer = [&, user](int) {
      const int before = std::exchange(running_for, user);
      if (before != -1 && before != user) right = false;
      if (!run_every_executor(8, [](int) {})) right = false;
      running_for = before;
    };
    if (!run_every_executor(200, outer)) right = false;
  };
  std::vector<std::thread> users;
  for (int user = 0; user < 4; ++user) users.emplace_back(run_as, user);
  for (std::thread& user : users) user.join();
  return right;
}

bool fork_child() {
  on_caller_and_helper([](bool) {});
  const pid_t child = fork();
  if (child == 0) std::exit(run_every_executor() ? 0 : 1);
  return ends_with(child, 0) && run_every_executor();
}

// The status and the buffered output must both arrive.
bool exit_on_helper() {
  int ends[2];
  if (pipe(ends) != 0) return false;
  const pid_t child = fork();
  if (child == 0) {
    std::fputc('x', fdopen(ends[1], "w"));
    on_caller_and_helper([](bool helper) {
      if (helper) std::exit(7);
    });
    std::_Exit(1);
  }
  close(ends[1]);
  char letter = 0;
  return ends_with(child, 7) && read(ends[0], &letter, 1) == 1 && letter == 'x';
}

bool exit_on_caller() {
  on_caller_and_helper([](bool helper) { helper ? void(sleep(1000)) : std::exit(0); });
  return false;
}

bool rounding_mode() {
  std::atomic<bool> right{true};
  for (const int wanted : {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD}) {
    std::fesetround(wanted);
    std::feclearexcept(FE_ALL_EXCEPT);
    on_caller_and_helper([&](bool helper) {
      const volatile double one = 1;
      const volatile double zero = 0;
      if ((one + 1e-30 > 1) != (wanted == FE_UPWARD) || std::fegetround() != wanted) right = false;
      if (helper && wanted == FE_UPWARD && !(one / zero > 0)) right = false;
    });
    if ((std::fetestexcept(FE_DIVBYZERO) != 0) != (wanted == FE_UPWARD)) right = false;
  }
  return right;
}

// oneTBB's own default is 4 MB, half of what the main thread usually has.
bool deep_stack() {
  rlimit limit{};
  getrlimit(RLIMIT_STACK, &limit);
  std::atomic<std::size_t> helper_stack{0};
  on_caller_and_helper([&](bool helper) {
    pthread_attr_t attributes;
    std::size_t size = 0;
    pthread_getattr_np(pthread_self(), &attributes);
    pthread_attr_getstacksize(&attributes, &size);
    pthread_attr_destroy(&attributes);
    if (helper) helper_stack = size;
  });
  return helper_stack >= std::min<rlim_t>(limit.rlim_cur, 8 << 20);
}

// A spinning worker would use all of some period; this looks for one in which none is used.
bool idle_pool() {
  on_caller_and_helper([](bool) {});
  for (int period = 0; period < 100; ++period) {
    const std::clock_t before = std::clock();
    usleep(100'000);
    if (std::clock() - before < CLOCKS_PER_SEC / 1000) return true;
  }
  return false;
}

bool no_workers() {
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, 1);
  return run_every_executor() && threads_alive() == 1;
}

// Preemption can make the loop look long, so a failure gets a few more tries in new processes.
bool small_loop() {
  for (int attempt = 0; attempt < 5; ++attempt) {
    const pid_t child = fork();
    if (child == 0) {
      site where = bucket_site();
      std::_Exit(count_into_buckets(where, 100, 100, [](int) {}) && threads_alive() == 1 ? 0 : 1);
    }
    if (ends_with(child, 0)) return true;
  }
  return false;
}

// Their length is not known beforehand, and neither can end until both have begun.
bool two_long_tasks() {
  on_caller_and_helper([](bool) {});
  return true;
}

bool bounded_memory() {
  site where = bucket_site();
  const bool right = count_into_buckets(where, 4'000'000, 1000, [](int) {});
  const struct mallinfo2 heap = mallinfo2();
  return right && heap.arena + heap.hblkhd < (std::size_t{8} << 20);
}

// Fails each of the scheduler's allocations in turn.
bool failed_allocation() {
  on_caller_and_helper([](bool) {});
  const std::vector<word> expected(500, 4);
  for (long allowed = 0; allowed < 40; ++allowed) {
    for (const unsigned traits : {0U, trait::any_order}) {
      site where = make_site(plan::independent, traits, writes_a_bucket, outlines_buckets);
      std::vector<word> buckets(500);
      allocations_left = allowed % 4;
      task_for(where, variables(buckets), 2000, [&](int i) { ++buckets[i % 500]; });
      allocations_left = -1;
      if (buckets != expected) return false;
    }
  }
  return true;
}

bool affinity() {
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  return sched_setaffinity(0, sizeof one, &one) == 0 && thread_count() == 1;
}

bool sixteen_threads() { return thread_count() == 16 && run_every_executor(); }

// For ThreadSanitizer to find: the footprints leave this variable out.
bool real_race() {
  static int shared = 0;
  on_caller_and_helper([](bool) { ++shared; });
  return shared != 0;
}

}  // namespace

#if !defined(SANITIZED)
[[gnu::noinline]] void* operator new(std::size_t size) {
  if (allocations_left == 0) throw std::bad_alloc();
  if (allocations_left > 0) --allocations_left;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
#endif

int main() {
#define SCENARIO(name) \
  if (wants(#name)) return name() ? 0 : 1
  SCENARIO(static_objects);
  SCENARIO(loops);
  SCENARIO(nested);
  SCENARIO(user_threads);
  SCENARIO(fork_child);
  SCENARIO(exit_on_helper);
  SCENARIO(exit_on_caller);
  SCENARIO(rounding_mode);
  SCENARIO(deep_stack);
  SCENARIO(idle_pool);
  SCENARIO(no_workers);
  SCENARIO(small_loop);
  SCENARIO(two_long_tasks);
  SCENARIO(bounded_memory);
  SCENARIO(failed_allocation);
  SCENARIO(affinity);
  SCENARIO(sixteen_threads);
  SCENARIO(real_race);
  std::fputs("SCENARIO names no scenario\n", stderr);
  return 2;
}
