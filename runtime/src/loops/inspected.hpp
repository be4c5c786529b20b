// The executor that inspects each task, and runs windows of them generation by generation.
//
// Windows run one after another, but planning one needs nothing from the others. So a *round* gives
// each thread a slice of the loop to inspect and sort by itself, in its own cache, and then all
// threads run the slices in order. Only where a task may change what later inspectors see is a
// round a single window.
#pragma once

#include <memory>
#include <vector>

#include "loops/schedule.hpp"
#include "loops/task_graph.hpp"

namespace svs::detail {

class inspected_executor {
 public:
  // Runs at least one task, or sets `met_alone`.
  void run_round(prepared_tasks& tasks);

 private:
  struct alignas(cache_line) slice {
    window current;
    schedule planned;
    task_span span{};  // shortened if the planning stops early
    inspection stop = inspection::complete;
  };

  void reserve_slices(std::size_t count);
  void run_one_window(prepared_tasks& tasks, std::uint32_t most, bool long_tasks);
  void run_slices(prepared_tasks& tasks, std::uint32_t slice_size);
  void run_planned(prepared_tasks& tasks, std::size_t slice_count);
  static void plan_slice(const prepared_tasks& tasks, slice& own);

  std::vector<std::unique_ptr<slice>> slices_;
  std::vector<schedule::batch> batches_;
  task_graph graph_;
};

}  // namespace svs::detail
