// What the executors that work in rounds share: the size of the window, and the running of its
// safe sources.
#pragma once

#include <cstddef>
#include <deque>
#include <span>

#include "ordered/executors.hpp"

namespace svs::detail::ordered {

// A window grows while threads lack work, and shrinks when looking at tasks that cannot run costs
// too much beside those that can.
class adaptive_window {
 public:
  explicit adaptive_window(const kinetic_loop& loop) : loop_(loop) {}

  [[nodiscard]] std::size_t size() const;
  // `wasted` tasks were looked at in vain. `full` if a larger window would have held more.
  void record(std::size_t ran, std::size_t wasted, bool full);

 private:
  [[nodiscard]] double wanted_tasks() const;

  const kinetic_loop& loop_;
  double size_ = 0;  // zero until the first round
};

class round_runner {
 public:
  explicit round_runner(kinetic_loop& loop) : loop_(loop) {}

  // Runs those of `sources` that are safe, and returns how many. `earliest` is no later than any
  // pending task. `tested` if all have passed is_safe() already.
  std::size_t run(std::span<const seat> sources, seat earliest, bool tested);

  // The list must show `earliest` as such.
  [[nodiscard]] bool is_safe(seat task, seat earliest) const;

  // Calls `visit(task, has_run)` for each source of the latest round.
  template <class Visit>
  void each_source(Visit&& visit) const {
    for (std::size_t part = 0; part < used_; ++part) {
      const batch& tasks = batches_[part];
      for (std::size_t index = 0; index < tasks.size(); ++index) {
        visit(tasks[index], index < tasks.ran());
      }
    }
  }

  // Hands the tasks that ran to the ledger.
  void retire();

 private:
  void divide(std::span<const seat> sources);

  kinetic_loop& loop_;
  std::deque<batch> batches_;
  std::size_t used_ = 0;
};

}  // namespace svs::detail::ordered
