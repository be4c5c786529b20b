// What the executors of a loop share: its prepared tasks, and the means to inspect and run them.
#pragma once

#include <span>
#include <svs/detail/task_source.hpp>

#include "journal_set.hpp"
#include "observe.hpp"
#include "pacer.hpp"
#include "signature.hpp"
#include "sync.hpp"

namespace svs::detail {

// Whether a task's accesses conflict with the few of a loop's head.
inline bool meets_head(std::span<const access> accesses, std::span<const access> head) {
  for (const access& fixed : head) {
    for (const access& own : accesses) {
      if (overlap(own, fixed) && conflicts(own.how, fixed.how)) return true;
    }
  }
  return false;
}

// Executors allocate what they need before they start tasks. So std::bad_alloc leaves the tasks
// before `done` run and all others untouched, and the loop can go on inline.
struct prepared_tasks {
  site& where;
  environment variables;
  const task_source& source;
  observe::run& watch;
  const pacer* pace;  // may be null

  double task_ns = 0;  // zero if not known
  std::uint32_t count = 0;
  bool any_order = false;

  // What inspection has to heed.
  slot_mask ignored = 0;
  bool outlined = false;           // the outlines of these tasks can be trusted
  bool gated = false;              // tasks may write what inspectors load
  bool in_order = false;           // no task may be inspected until all before it are known
  std::span<const access> head{};  // a task that conflicts with these runs alone

  // The executors' results.
  std::uint32_t done = 0;
  bool met_alone = false;  // task `done` has to run directly
  earliest_failure failure{};
  std::exception_ptr commit_error{};

  journal_set* journals = nullptr;  // null if the tasks add to nothing

  // Appends the task's accesses, unless the result is other than `complete`.
  inspection inspect(std::uint32_t task_id, footprint& out) const {
    out.start_task();
    inspection result = source.inspect(where.inspect, variables, task_id, out);
    if (result == inspection::complete && meets_head({out.task_begin(), out.task_end()}, head)) {
      result = inspection::alone;
    }
    if (result != inspection::complete) out.drop_task();
    return result;
  }

  // Both record an exception in `failure`, and leave out the tasks after a failed one.
  void run_span(unsigned lane, task_span span, observe::batch_kind kind);
  void run_list(unsigned lane, std::span<const task_span> tasks);

  // Call when all tasks before `end` have finished, and none is running.
  void finish(std::uint32_t end);

  [[nodiscard]] bool must_stop() const {
    return done == count || met_alone || failure.failed() || commit_error != nullptr ||
           (pace != nullptr && pace->overdue());
  }
};

}  // namespace svs::detail
