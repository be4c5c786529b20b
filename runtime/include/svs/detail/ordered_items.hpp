// A loop over a worklist as its executors see it, with the types of item, key and body erased.
#pragma once

#include <cstddef>
#include <cstdint>
#include <svs/detail/site.hpp>
#include <svs/detail/task_source.hpp>

namespace svs::detail {

// The number of a place that holds one item with its key. It also serves as the task's number in a
// task_span, and as its position in a journal.
using seat = std::uint32_t;

// A pending item is either *queued* or, while an executor works on it, *seated*. A loop with no key
// counts as one whose keys are all equal.
//
// One thread at a time calls the members that are not const. Meanwhile others may call run(),
// passes_test() and item() on seats that it leaves alone, except during reserve().
class ordered_items {
 public:
  struct description {
    const void* list;  // the target of the journal entries that push to the loop's own worklist
    bool keyed;
    bool has_safe_test;
    bool allows_earlier;
    bool reduces;
    bool copies_earliest;  // earliest() stays valid while the earliest task runs
  };

  [[nodiscard]] virtual description describe() const = 0;

  [[nodiscard]] virtual std::size_t queued() const = 0;
  // A lower bound on how many queued items share the earliest key.
  [[nodiscard]] virtual std::size_t level_size() = 0;
  // Runs the sequential loop over the queue for up to `most` tasks, and returns how many.
  virtual std::size_t run_directly(std::size_t most) = 0;

  // Keys and queues what has been pushed, as the children of the task last named.
  virtual void name_parent(seat parent) = 0;
  virtual void adopt_pushes() = 0;

  virtual void reserve(std::size_t seats) = 0;
  // Seats the earliest queued item, of which there must be one.
  virtual void take(seat empty) = 0;
  // Cheapest, and for a loop with no key only right, in the reverse order of taking.
  virtual void put_back(seat taken) = 0;
  virtual void drop(seat taken) = 0;

  [[nodiscard]] virtual const void* item(seat taken) const = 0;
  [[nodiscard]] virtual bool earlier(seat a, seat b) const = 0;
  // Whether the earliest queued key lies strictly before, or after, the seat's. An empty queue lies
  // after every seat.
  [[nodiscard]] virtual bool queue_before(seat taken) = 0;
  [[nodiscard]] virtual bool queue_after(seat taken) = 0;

  virtual void show_as_earliest(seat taken) = 0;
  [[nodiscard]] virtual bool passes_test(seat taken) const = 0;
  virtual void run(task_batch& batch) const = 0;

 protected:
  ~ordered_items() = default;
};

// Runs the loop until no item is pending. After an exception, the items that are still queued or
// seated are those that have not run.
SVS_DETAIL_API void run_ordered(site& where, environment variables, ordered_items& items);

}  // namespace svs::detail
