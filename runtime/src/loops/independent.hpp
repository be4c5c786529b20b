// The executor of loops whose chunks are shown to be apart by their outlines. No inspector runs.
#pragma once

#include <vector>

#include "loops/prepared_tasks.hpp"
#include "outlines.hpp"

namespace svs::detail {

class independent_executor {
 public:
  // Runs all the tasks, or none if their chunks may conflict. `offset` counts the loop's earlier
  // tasks.
  bool try_run(prepared_tasks& tasks, std::size_t offset);

 private:
  void cut(const prepared_tasks& tasks, std::size_t offset);
  bool chunks_are_apart(const prepared_tasks& tasks);

  std::vector<task_span> chunks_;
  chunk_outlines outlines_;
};

}  // namespace svs::detail
