// Generations, cut into the batches that threads claim.
#pragma once

#include <vector>

#include "loops/window.hpp"

namespace svs::detail {

// The schedule of some consecutive windows. It keeps eight bytes for a task, and no footprints.
class schedule {
 public:
  struct batch {
    const task_span* tasks;  // a span for each
    std::uint32_t size;
    // The batches [after, until) of its list form a generation: they may all run at once.
    std::uint32_t after;
    std::uint32_t until;
  };

  void reset(std::size_t most_tasks);
  void append(const window& planned, double task_ns);
  void append_to(std::vector<batch>& list) const;

 private:
  void sort_by_generation(const window& planned);
  void cut_generation(task_span* tasks, std::uint32_t size, std::uint32_t least_size);

  std::vector<task_span> order_;  // never reallocated between resets
  std::vector<batch> batches_;
  std::vector<std::uint32_t> generation_ends_;
};

// Runs the batches, each once all those of earlier generations have finished.
void run_batches(prepared_tasks& tasks, std::span<const schedule::batch> batches);

}  // namespace svs::detail
