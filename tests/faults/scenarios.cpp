// Runs the workloads in unkind circumstances, and prints what the sequential build must print too.
// usage: SCENARIO=name scenarios [WORKLOAD [ITS-RESULT]]
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cfenv>
#include <cstdlib>
#include <map>
#include <optional>
#include <string_view>
#include <thread>

#include "failing_allocator.hpp"
#include "workloads.hpp"

namespace {

std::string_view only_workload;
Word its_result = 0;

std::string_view wanted_scenario() {
  const char* name = std::getenv("SCENARIO");
  return name != nullptr ? name : "plain";
}

template <class Action>
void for_each_workload(Action action) {
  for (const Workload& each : workloads) {
    if (only_workload.empty() || only_workload == each.name) action(each);
  }
}

Word run_all() {
  Word state = 0;
  for_each_workload([&](const Workload& each) { state = mix(state, each.run()); });
  return state;
}

const std::thread::id main_thread = std::this_thread::get_id();
std::atomic<bool> helper_seen{false};

// Small tasks may all be over before a helper wakes, so the main thread's wait for one a little.
bool is_on_helper() {
  const bool on_helper = std::this_thread::get_id() != main_thread;
  if (on_helper) helper_seen = true;
  if (!helper_seen && std::getenv("SVS_EAGER") != nullptr) usleep(100);
  return on_helper;
}

// Tries for a run in which a helper takes part. Some schedules never need one.
Word run_with_helper(const Workload& workload) {
  helper_seen = false;
  Word result = workload.run();
  for (int tries = 0; tries < 3 && !helper_seen; ++tries) result = workload.run();
  return result;
}

void plain() {
  for_each_workload([](const Workload& each) { show(each.name, each.run()); });
}

void helped() {
  probe = [](Word value) { return is_on_helper(), value; };
  for_each_workload([](const Workload& each) { show(each.name, run_with_helper(each)); });
}

struct StaticUser {
  StaticUser() { run("constructor"); }
  ~StaticUser() { run("destructor"); }
  static void run(const char* when) {
    if (wanted_scenario() == "static_objects") show(when, run_all());
  }
} const static_user;

void user_threads() {
  std::vector<Word> results(12);
  // The second wave meets whatever the threads of the first have left behind.
  for (const int wave : {0, 6}) {
    std::vector<std::jthread> users;
    for (int i = wave; i < wave + 6; ++i) users.emplace_back([&, i] { results[i] = run_all(); });
  }
  show("threads", results);
}

// Made before the runtime's own thread-local objects, and so destroyed after them.
void thread_destructors() {
  struct LateUser {
    ~LateUser() { show("destructor", run_all()); }
  };
  std::jthread([] {
    thread_local const LateUser late;
    show("thread", run_all());
  });
}

void fork_child() {
  helped();
  std::fflush(stdout);
  const pid_t child = fork();
  if (child == 0) {
    probe = [](Word value) { return value; };
    show("child", run_all());
    std::exit(3);
  }
  int status = 0;
  waitpid(child, &status, 0);
  show("status", static_cast<Word>(status));
  helped();
}

void rounding_mode() {
  probe = [](Word value) {
    is_on_helper();
    const volatile double half = 0.5;
    return value + static_cast<Word>(__builtin_lrint(half) - 2 * __builtin_lrint(-half));
  };
  for (const int mode : {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD}) {
    std::fesetround(mode);
    for_each_workload([](const Workload& each) { show(each.name, run_with_helper(each)); });
  }
}

void exit_on_helper() {
  std::puts("buffered");
  probe = [](Word value) {
    static std::atomic_flag exiting;
    if (is_on_helper() && !exiting.test_and_set()) std::exit(7);
    return value;
  };
  while (true) run_all();
}

// The scheduler keeps its buffers between runs, so each trial needs a process that has none yet.
// Returns whether the shortage came about.
bool try_with_shortage(const Workload& workload, long allowed, Shortage shortage) {
  enum : int { no_shortage = 40, survived, wrong_result };
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    std::optional<Word> result;
    fail_allocations_after(allowed, shortage);
    try {
      result = workload.run();
    } catch (const std::bad_alloc&) {
    }
    const bool was_short = stop_failing_allocations();
    const Word later = workload.run();
    if (later != its_result || result.value_or(later) != later) std::_Exit(wrong_result);
    std::_Exit(was_short ? survived : no_shortage);
  }
  int status = 0;
  waitpid(child, &status, 0);
  const int code = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
  if (code != survived && code != no_shortage && code != EXIT_FAILURE) {
    std::printf("%s (%d) after %ld allocations, if the shortage %s\n",
                code == wrong_result ? "a wrong result" : "a crash or hang", code, allowed,
                shortage == Shortage::lasts ? "lasts" : "passes");
    std::fflush(stdout);
  }
  return code != no_shortage;
}

// Each of the first allocations fails in turn, and then ever fewer. The workload may throw
// std::bad_alloc or end with an error, but may not hang, crash or give a wrong result.
void failed_allocation() {
  for_each_workload([](const Workload& each) {
    for (const Shortage shortage : {Shortage::passes, Shortage::lasts}) {
      for (long allowed = 0; try_with_shortage(each, allowed, shortage);)
        allowed += 1 + allowed / 24;
    }
  });
}

// A relaxed flag orders nothing.
void real_race() {
  static Word shared = 0;
  static std::atomic<bool> written{false};
  helped();
  const std::jthread other([] {
    shared = run_all();
    written.store(true, std::memory_order_relaxed);
  });
  while (!written.load(std::memory_order_relaxed)) std::this_thread::yield();
  show("race", shared);
}

void real_overflow() {
  probe = [](Word value) { return *std::vector<Word>(1 + value % 3).end(); };
  show("overflow", run_all());
}

}  // namespace

int main(int argc, char** argv) {
  if (argc > 1) only_workload = argv[1];
  if (argc > 2) its_result = std::strtoul(argv[2], nullptr, 10);
  const std::map<std::string_view, void (*)()> scenarios{{"plain", plain},
                                                         {"helped", helped},
                                                         {"static_objects", plain},
                                                         {"user_threads", user_threads},
                                                         {"thread_destructors", thread_destructors},
                                                         {"fork_child", fork_child},
                                                         {"rounding_mode", rounding_mode},
                                                         {"exit_on_helper", exit_on_helper},
                                                         {"failed_allocation", failed_allocation},
                                                         {"real_race", real_race},
                                                         {"real_overflow", real_overflow}};
  scenarios.at(wanted_scenario())();
}
