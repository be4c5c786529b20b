// Takes a loop over a worklist through its stretches, and picks the executor for each.
#include <algorithm>
#include <array>
#include <optional>

#include "loops/driver.hpp"
#include "ordered/choice.hpp"
#include "ordered/executors.hpp"
#include "ordered/level_source.hpp"
#include "pool.hpp"

namespace svs::detail {
namespace ordered {

method& forced_method() {
  static auto forced = static_cast<method>(
      choice_variable("SVS_ORDERED", {"auto", "levels", "implicit", "explicit", "asynchronous"})
          .value_or(0));
  return forced;
}

namespace {

using observe::reason;

constexpr std::size_t window_tasks_per_thread = 8192;
// A level this long feeds the threads by itself, and the loop executors inspect it in parallel.
constexpr std::size_t long_level_per_thread = 256;

// The least that it takes to seat a task and to bring back its pushes from another core. An inline
// task's time includes the queue's.
constexpr double serial_ns_per_task = 80;

class worklist_driver {
 public:
  worklist_driver(site& where, environment variables, ordered_items& items)
      : site_(where),
        variables_(variables),
        items_(items),
        list_(items.describe()),
        watch_(where, "inline"),
        pace_(where, serial_ns_per_task),
        levels_(items) {
    options_.keep_order = list_.keyed;
  }

  void run() {
    for (std::size_t done = 0; items_.queued() != 0;) {
      if (const std::optional<reason> why = bar_to_parallelism()) {
        done += run_inline(SIZE_MAX, *why);
        continue;
      }
      // A loop that has gone on for long is likely to go on.
      const stretch next = pace_.begin(items_.queued() + (site_.has(trait::pushes) ? done : 0));
      const std::size_t ran =
          next.parallel ? run_in_parallel(next.count) : run_inline(next.count, next.cause);
      pace_.end(ran);
      done += ran;
    }
  }

 private:
  [[nodiscard]] std::optional<reason> bar_to_parallelism() const {
    if (site_.inspect == nullptr) return reason::serialized;
    // Any task may then push one that has to run before all others, even those of its own key.
    if (list_.keyed && list_.allows_earlier && site_.has(trait::pushes)) return reason::conflicts;
    return {};
  }

  [[nodiscard]] std::size_t held() const { return kinetic_ ? kinetic_->seats.held() : 0; }

  std::size_t run_inline(std::size_t most, reason why) {
    std::size_t ran = 0;
    watch_.inline_while(
        why, [&] { return ran < most && items_.queued() != 0; },
        [&](std::size_t allowed) {
          const bool catching_up = held() != 0;
          const std::size_t count =
              items_.run_directly(catching_up ? 1 : std::min(allowed, most - ran));
          if (catching_up) kinetic_->seats.release();
          ran += count;
          return count;
        });
    return ran;
  }

  std::size_t run_in_parallel(std::size_t most) {
    std::size_t ran = 0;
    do {
      const std::size_t count = settings().hostile ? 1 + hostile_below(300) : most - ran;
      const method chosen = choose_method();
      if (kinetic_ && kinetic_->seats.must_catch_up()) {
        ran += run_inline(1, reason::window_full);
      } else if (chosen == method::levels) {
        ran += run_level(count);
      } else {
        ran += run_kinetic(chosen, count);
      }
    } while (ran < most && items_.queued() != 0 && !pace_.overdue());
    return ran;
  }

  [[nodiscard]] method choose_method() {
    const bool pushes = site_.has(trait::pushes);
    // An integer reduction cannot be held, and a task that runs alone may look at it.
    if (!list_.keyed || (pushes && list_.reduces && site_.has(trait::may_run_alone))) {
      return method::levels;
    }
    if (forced_method() != method::automatic) return forced_method();
    if (!pushes || !(site_.has(trait::stable_source) || list_.has_safe_test)) return method::levels;
    if (settings().hostile) {
      const std::size_t first = held() == 0 ? 1 : 2;
      return static_cast<method>(first + hostile_below(5 - first));
    }
    const bool long_level = items_.level_size() >= long_level_per_thread * thread_count();
    return long_level && held() == 0 ? method::levels : method::automatic;
  }

  std::size_t run_level(std::size_t most) {
    const bool one_level = list_.keyed && site_.has(trait::pushes);
    std::size_t size = 0;
    {
      const auto timer = watch_.serial(observe::activity::schedule);
      // A level is not cut to fit the stretch: its parts would each end in a barrier.
      const std::size_t limit = std::min(reach_, window_tasks_per_thread * thread_count());
      size =
          levels_.open(one_level && !pace_.on_trial() ? limit : std::min(most, limit), one_level);
    }
    if (size == 1 || pace_.too_small(size)) {
      levels_.skip(0);
      return run_inline(size, size == 1 ? reason::conflicts : reason::too_small);
    }
    if (!windows_) windows_.emplace(site_, variables_, levels_, options_, watch_, &pace_);
    const std::size_t ran = windows_->run_in_parallel(size);
    reach_ = ran < size ? 2 * ran + 16 : std::max(reach_, 2 * ran);
    watch_.set_executor(!list_.keyed ? "batches" : one_level ? "levels" : "sorted windows");
    return ran;
  }

  std::size_t run_kinetic(method wanted, std::size_t count) {
    if (!kinetic_) kinetic_.emplace(site_, variables_, items_, watch_, pace_);
    ledger& seats = kinetic_->seats;
    seats.reserve(seats.held() + 1);
    const seat first = *seats.take();
    const bool surveyed = kinetic_->footprints.refresh(items_.item(first));
    seats.put_back(first);
    if (!surveyed) return run_inline(count, reason::loop_head);

    const std::size_t ran = executor_for(feasible(wanted)).run(count);
    seats.release();
    return ran != 0 ? ran : run_inline(1, reason::alone);
  }

  [[nodiscard]] method feasible(method wanted) const {
    const survey& footprints = kinetic_->footprints;
    if (site_.has(trait::grows) || footprints.tests_first()) return method::implicit_graph;
    if (!footprints.structure_based()) {
      // Every round would update much of the graph.
      if (wanted == method::automatic) return method::implicit_graph;
      return std::min(wanted, method::explicit_graph);
    }
    const bool needs_no_rounds = has_stable_source(site_) || kinetic_->tests_beside_tasks();
    const method most = needs_no_rounds ? method::asynchronous : method::explicit_graph;
    return wanted == method::automatic ? most : std::min(wanted, most);
  }

  executor& executor_for(method chosen) {
    struct kind {
      const char* name;
      std::unique_ptr<executor> (*make)(kinetic_loop&);
    };
    static constexpr std::array<kind, 3> kinds{{{"implicit KDG", make_implicit_executor},
                                                {"explicit KDG", make_explicit_executor},
                                                {"asynchronous KDG", make_asynchronous_executor}}};
    const auto index =
        static_cast<std::size_t>(chosen) - static_cast<std::size_t>(method::implicit_graph);
    if (executors_[index] == nullptr) executors_[index] = kinds[index].make(*kinetic_);
    watch_.set_executor(kinds[index].name);
    return *executors_[index];
  }

  site& site_;
  environment variables_;
  ordered_items& items_;
  const ordered_items::description list_;
  observe::run watch_;
  pacer pace_;

  level_source levels_;
  loop_options options_;
  std::optional<loop_driver> windows_;
  std::size_t reach_ = SIZE_MAX;  // follows the distance between tasks that run alone

  std::optional<kinetic_loop> kinetic_;
  std::array<std::unique_ptr<executor>, 3> executors_;
};

}  // namespace
}  // namespace ordered

void run_ordered(site& where, environment variables, ordered_items& items) {
  items.adopt_pushes();
  if (items.queued() != 0) ordered::worklist_driver(where, variables, items).run();
}

}  // namespace svs::detail
