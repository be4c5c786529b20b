#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include "pipeline.hpp"

void compress(const bytes& input, archive& output) {
  std::size_t position = 0;
  const auto first = [&](tbb::flow_control& control) {
    if (position == input.size()) control.stop();
    return cut(input, position);
  };
  const auto last = [&](const bytes& packed) { output.append(packed); };
  tbb::parallel_pipeline(
      4 * tbb::this_task_arena::max_concurrency(),
      tbb::make_filter<void, bytes>(tbb::filter_mode::serial_in_order, first) &
          tbb::make_filter<bytes, bytes>(tbb::filter_mode::parallel, &pack) &
          tbb::make_filter<bytes, void>(tbb::filter_mode::serial_in_order, last));
}
