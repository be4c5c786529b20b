// A window: consecutive tasks of a loop, inspected and sorted into generations by one thread.
#pragma once

#include <vector>

#include "generations.hpp"
#include "loops/prepared_tasks.hpp"

namespace svs::detail {

class window {
 public:
  // Takes tasks from the start of `span`, up to one that is stale or alone, or until their accesses
  // would outgrow the cache.
  void inspect(const prepared_tasks& tasks, task_span span);
  void assign_generations(const prepared_tasks& tasks);

  [[nodiscard]] task_span span() const { return span_; }
  // Of the task after the window; `complete` if that was not inspected.
  [[nodiscard]] inspection stop() const { return stop_; }
  [[nodiscard]] task_footprints footprints() const { return {accesses_.data(), starts_}; }
  [[nodiscard]] const generation_table& generations() const { return generations_; }

 private:
  void compact_task();
  void report_conflicts(observe::run& watch);

  footprint accesses_;
  std::vector<std::uint32_t> starts_;
  signature pending_writes_;
  generation_table generations_;
  unsigned compactions_to_skip_ = 0;
  task_span span_{};
  inspection stop_ = inspection::complete;
};

}  // namespace svs::detail
