// Hands the loop executors a window of tasks that no push can come between.
#pragma once

#include <cstddef>
#include <svs/detail/ordered_items.hpp>
#include <vector>

namespace svs::detail::ordered {

// A *level* is the tasks that share the earliest key. A child's key is not before its parent's, and
// equal keys may run in any order, so the children of a level can all wait until it is done. That
// makes it an ordinary list of tasks, with no promise needed. So is any run of tasks in key order,
// if the loop pushes nothing.
//
// As a task_source it ends at the first skip() or run_directly(), which queue the unused tasks.
class level_source final : public task_source {
 public:
  explicit level_source(ordered_items& items) : items_(items) {}

  // Seats up to `most` tasks, of one key if `one_level`, and returns how many. All seats must be
  // free, and the queue must not be empty.
  std::size_t open(std::size_t most, bool one_level);

  std::size_t remaining() override { return size_; }
  std::size_t run_directly(std::size_t most) override;
  std::size_t prepare(std::size_t most, lookahead* guard) override;
  void skip(std::size_t count) override;
  void run(task_batch& batch) const override;
  inspection inspect(inspector function, environment variables, std::size_t task,
                     footprint& out) const override;
  bool describe(task_span span, cursor_values& out) const override;

 private:
  ordered_items& items_;
  seat size_ = 0;
  // After an exception, the tasks that have started are not the first so many.
  mutable std::vector<unsigned char> started_;
};

}  // namespace svs::detail::ordered
