// The executors of ordered loops that carry a promise. Each runs a stretch of tasks and then leaves
// every pending item queued, so that the loop may change executor, or run inline, between any two.
#pragma once

#include <cstddef>
#include <memory>
#include <svs/detail/ordered_items.hpp>

#include "observe.hpp"
#include "ordered/ledger.hpp"
#include "ordered/survey.hpp"
#include "pacer.hpp"

namespace svs::detail::ordered {

struct kinetic_loop {
  kinetic_loop(const site& loop, environment variables, ordered_items& list, observe::run& observer,
               const pacer& timing)
      : where(loop),
        items(list),
        watch(observer),
        pace(timing),
        seats(list),
        footprints(loop, variables, list) {}

  // What one task takes; a guess while nothing has been timed.
  [[nodiscard]] double task_ns() const { return pace.task_ns() != 0 ? pace.task_ns() : 2'000; }
  // A test that reads nothing that tasks write, nor the running earliest item, needs no phase of
  // its own.
  [[nodiscard]] bool tests_beside_tasks() const {
    return where.has(trait::steady_safe_test) && items.describe().copies_earliest;
  }
  // The sequential loop never evaluates the condition, so its exception must not show.
  [[nodiscard]] bool passes_test(seat task) const {
    try {
      return has_stable_source(where) || items.passes_test(task);
    } catch (...) {
      return false;
    }
  }
  [[nodiscard]] bool must_stop() const { return seats.must_catch_up() || pace.overdue(); }

  const site& where;
  ordered_items& items;
  observe::run& watch;
  const pacer& pace;
  ledger seats;
  survey footprints;
};

class executor {
 public:
  virtual ~executor() = default;

  // Runs about `count` tasks, or fewer, and returns how many. None if the earliest must run alone.
  virtual std::size_t run(std::size_t count) = 0;
};

// Finds each round's sources by marking locations in key order. Suits every loop.
std::unique_ptr<executor> make_implicit_executor(kinetic_loop& loop);
// Keeps a task graph from round to round. Needs footprints that can be kept, and no tests_first().
std::unique_ptr<executor> make_explicit_executor(kinetic_loop& loop);
// Updates the task graph while tasks run. Needs structure-based footprints, and a stable source
// or tests_beside_tasks().
std::unique_ptr<executor> make_asynchronous_executor(kinetic_loop& loop);

}  // namespace svs::detail::ordered
