// Runs a window with no barriers: each task starts as soon as those that it conflicts with have
// finished. That takes a lock twice for each task, so it suits long or uneven ones.
#pragma once

#include <vector>

#include "loops/window.hpp"
#include "outlines.hpp"

namespace svs::detail {

class task_graph {
 public:
  // Of two tasks that conflict, the one in the earlier generation goes first.
  void run(prepared_tasks& tasks, const window& planned);

 private:
  static constexpr std::uint32_t no_task = UINT32_MAX;

  void find_edges(const window& planned);
  void work(prepared_tasks& tasks, std::uint32_t first, unsigned lane);
  std::uint32_t release_and_take(std::uint32_t finished);
  template <class Visit>
  void each_successor(std::uint32_t task_id, Visit visit) const;

  conflict_sweep sweep_;
  std::size_t row_words_ = 0;
  std::vector<word> successors_;  // a row of bits for each task

  spin_lock lock_;
  std::vector<std::uint32_t> waits_for_;
  std::vector<std::uint32_t> ready_;  // a heap with the earliest task on top
  std::atomic<std::size_t> ready_count_{0};
  std::atomic<std::size_t> untaken_{0};
};

}  // namespace svs::detail
