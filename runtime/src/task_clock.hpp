// The time that tasks take in a parallel stretch, over all its threads. Beside the stretch's own
// length, it says how well the threads were used, whichever tasks the stretch happened to hold.
#pragma once

#include <cstdint>

#include "sync.hpp"

namespace svs::detail {

// Of this thread. A region adds its helpers' share to its owner's when it closes.
inline constinit thread_local std::int64_t task_time_ns = 0;

// Around a batch of tasks. Loops nested in them do not count again.
class task_clock {
 public:
  task_clock() = default;
  task_clock(const task_clock&) = delete;
  task_clock& operator=(const task_clock&) = delete;
  ~task_clock() { task_time_ns = origin_ns_ + clock_ns(); }

 private:
  std::int64_t origin_ns_ = task_time_ns - clock_ns();
};

}  // namespace svs::detail
