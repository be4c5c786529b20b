// What executors tell SVS_STATS, SVS_TRACE, SVS_DOT and the user's hooks. While nobody watches,
// each call is one branch.
//
// An executor only marks what it does. Work, span and the scheduler's share follow from the marks:
//
//   observe::run watch(site, "generations");
//   { const auto timer = watch.serial(observe::activity::schedule); ... }
//   for each generation:
//     in parallel: watch.tasks(first, count, [&](std::size_t from, std::size_t n) { ... });
//     watch.barrier();
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <svs/detail/site.hpp>
#include <svs/hooks.hpp>

namespace svs::detail::observe {

using nanoseconds = std::int64_t;

// Why tasks ran on the calling thread.
enum class reason : std::uint8_t {
  one_thread,
  too_small,    // too little work to pay for a hand-over
  measuring,    // timed sequentially, to learn whether going parallel pays
  no_gain,      // going parallel was timed, and was slower
  conflicts,    // the tasks form a chain
  alone,        // the inspector could not bound the footprint
  serialized,   // the plan
  loop_head,    // tasks touch what the loop's head reads
  pool_busy,    // nested in parallel work that already fills the threads
  window_full,  // too many tasks are pending
};
inline constexpr std::size_t reason_count = 10;

enum class activity : std::uint8_t {
  inspect,
  schedule,  // comparing footprints, sorting, coloring
  commit,    // applying journals
  wait,      // not the scheduler's time: a scope's own thread waits for tasks, or helps with them
};

// Whether the tasks of one batch could have run beside each other. It decides the span.
enum class batch_kind : std::uint8_t { apart, chained };

// Reads the environment on its first call.
bool anybody_watches();

[[nodiscard]] inline bool enabled() {
  return watchers.load(std::memory_order_relaxed) != 0 && anybody_watches();
}

// While this holds, no task may take a fast path that bypasses `run`.
[[nodiscard]] inline bool hooked() {
  return (watchers.load(std::memory_order_relaxed) & watcher::hooks) != 0;
}

class run_state;

// A stretch of one thread's time. Those of a thread nest, and the time of an inner one is taken
// out of the outer one, so that a task that waits or helps is not charged for it.
struct stretch {
  run_state* owner;
  stretch* outer;
  nanoseconds start;
  nanoseconds inner_time;
  nanoseconds inner_work;  // of the runs that began and ended inside
  nanoseconds inner_span;
};

// Times the scheduler's own work, on the thread that does it.
class timer {
 public:
  timer(run_state* state, activity what, bool serial) : what_(what), serial_(serial) {
    time_.owner = state;
    if (state != nullptr) begin();
  }
  timer(const timer&) = delete;
  timer& operator=(const timer&) = delete;
  ~timer() {
    if (time_.owner != nullptr) end();
  }

 private:
  void begin();
  void end();

  stretch time_;
  activity what_;
  bool serial_;
};

// Times tasks that run back to back on one thread, and calls the hooks around them.
class batch {
 public:
  struct description {
    site* where;  // null for the run's own site
    std::size_t name;
    std::size_t count;
    batch_kind kind;
    bool is_inline;
    reason why;
  };

  batch(run_state& state, const description& tasks);
  batch(const batch&) = delete;
  batch& operator=(const batch&) = delete;
  ~batch();

  void set_count(std::size_t count) { tasks_.count = count; }

 private:
  stretch time_;
  description tasks_;
};

// One execution of a loop, or the statement tasks of a scope from the first spawn to the join.
// It begins and ends on the calling thread; its members may be called from any thread.
// Executors' names are string literals.
class run {
 public:
  // The calling thread of a scope runs the user's plain code whenever no timer is open.
  enum class of : std::uint8_t { loop, scope };

  run(site& where, const char* executor, of kind = of::loop)
      : state_(enabled() ? begin(where, executor, kind) : nullptr) {}
  run(const run&) = delete;
  run& operator=(const run&) = delete;
  ~run() {
    if (state_ != nullptr) end();
  }

  // Guards work that is done only to be reported, such as finding the other side of a conflict.
  explicit operator bool() const { return state_ != nullptr; }

  // For a choice made after the run began. A run whose tasks were all inline is named "inline".
  void set_executor(const char* executor) {
    if (state_ != nullptr) rename(executor);
  }

  // Scheduler work that the other threads wait for, and a thread's part of work that they share.
  [[nodiscard]] timer serial(activity what) { return {state_, what, true}; }
  [[nodiscard]] timer parallel(activity what) { return {state_, what, false}; }

  // Calls `function(first, count)`, or with hooks `function(k, 1)` for each k in turn. `first`
  // is any index of the executor's own; it also names the batch for edge().
  template <class Function>
  void tasks(std::size_t first, std::size_t count, Function&& function,
             batch_kind kind = batch_kind::apart) {
    split({nullptr, first, count, kind, false, {}}, function);
  }

  // The same, for tasks that run on the calling thread with no other task of the loop beside them.
  template <class Function>
  void inline_tasks(reason why, std::size_t first, std::size_t count, Function&& function) {
    split({nullptr, first, count, batch_kind::chained, true, why}, function);
  }

  // For inline tasks whose number is not known. While `more()` holds, calls `function(most)`, which
  // runs from one to `most` tasks and returns how many.
  template <class More, class Function>
  void inline_while(reason why, More&& more, Function&& function) {
    constexpr std::size_t all = std::numeric_limits<std::size_t>::max();
    while (more()) {
      if (state_ == nullptr) {
        function(all);
      } else {
        batch marked(*state_, {nullptr, 0, 1, batch_kind::chained, true, why});
        marked.set_count(function(hooked() ? 1 : all));
      }
    }
  }

  // One statement task: `function()`. `name` is unique in the run.
  template <class Function>
  void statement(site& where, std::size_t name, Function&& function) {
    split({&where, name, 1, batch_kind::chained, false, {}},
          [&](std::size_t, std::size_t) { function(); });
  }
  template <class Function>
  void inline_statement(site& where, reason why, std::size_t name, Function&& function) {
    split({&where, name, 1, batch_kind::chained, true, why},
          [&](std::size_t, std::size_t) { function(); });
  }

  // Ends a generation, a color or a round: every later batch waits for every earlier one.
  void barrier() {
    if (state_ != nullptr) add_barrier();
  }
  // Counts a window. It implies no barrier.
  void window() {
    if (state_ != nullptr) add_window();
  }
  // For executors without barriers: batch `later` waits for batch `earlier`. Call it before `later`
  // starts. Names need to be unique only between two barriers.
  void edge(std::size_t earlier, std::size_t later) {
    if (state_ != nullptr) add_edge(earlier, later);
  }

  // The executor kept two tasks (or batches) apart. This finds the expressions to blame, or counts
  // a false conflict if the footprints do not really conflict. An executor may report a sample,
  // each standing for `weight` conflicts. Null sites are the run's own.
  void conflict(std::span<const access> earlier, std::span<const access> later,
                std::size_t weight = 1, site* earlier_site = nullptr, site* later_site = nullptr) {
    if (state_ != nullptr) compare(earlier, later, weight, earlier_site, later_site);
  }
  // The same, for an executor that already knows the answer.
  void true_conflict(slot_index earlier, slot_index later, std::size_t weight = 1,
                     site* earlier_site = nullptr, site* later_site = nullptr) {
    if (state_ != nullptr) add_conflict(earlier, later, weight, earlier_site, later_site);
  }
  void false_conflict(std::size_t weight = 1, site* later_site = nullptr) {
    if (state_ != nullptr) add_false_conflict(weight, later_site);
  }

 private:
  template <class Function>
  void split(batch::description all, Function&& function) {
    if (state_ == nullptr) return static_cast<void>(function(all.name, all.count));
    batch marked(*state_, all);
    if (!hooked()) return static_cast<void>(function(all.name, all.count));
    for (std::size_t k = 0; k < all.count; ++k) {
      if (k > 0) next_task(all.where);
      function(all.name + k, std::size_t{1});
    }
  }

  static run_state* begin(site& where, const char* executor, of kind);
  void end();
  void rename(const char* executor);
  void next_task(site* where);
  void add_barrier();
  void add_window();
  void add_edge(std::size_t earlier, std::size_t later);
  void compare(std::span<const access> earlier, std::span<const access> later, std::size_t weight,
               site* earlier_site, site* later_site);
  void add_conflict(slot_index earlier, slot_index later, std::size_t weight, site* earlier_site,
                    site* later_site);
  void add_false_conflict(std::size_t weight, site* later_site);

  run_state* state_;
};

// Credits tasks that took a header's fast path, where nothing times them. Call it if enabled().
void count_untimed(site& where, reason why, std::uint64_t tasks);

// The sums over a site's finished runs. Times count a recursive site's outermost runs only.
struct totals {
  const char* executor = "";  // of the latest run
  std::uint64_t runs = 0;
  std::uint64_t tasks = 0;
  std::uint64_t inline_tasks[reason_count] = {};
  std::uint64_t windows = 0;
  std::uint64_t generations = 0;
  std::uint64_t true_conflicts = 0;
  std::uint64_t false_conflicts = 0;
  nanoseconds time = 0;
  nanoseconds work = 0;
  nanoseconds span = 0;
  nanoseconds scheduler = 0;
  nanoseconds serial_scheduler = 0;

  [[nodiscard]] std::uint64_t inline_for(reason why) const {
    return inline_tasks[static_cast<std::size_t>(why)];
  }
  [[nodiscard]] std::uint64_t all_inline() const;
  void add(const totals& more);
};

// For tests: keeps totals although no variable names a file, and hands over a site's, which then
// start again from zero.
void start_recording();
totals take_totals(site& where);

}  // namespace svs::detail::observe
