// What timing has shown about a site, and the rule that picks its mode from that. No clock is read
// here, so the rule can be tested with made-up times.
//
// A site alternates between inline and parallel *phases*. A parallel phase starts as a trial
// against the inline cost just measured. Whichever mode wins then runs for a multiple of the time
// that the look at the other one cost. The multiple grows while the same mode keeps winning, so a
// wrong verdict is soon corrected and a right one costs under 1%.
//
// The two modes are timed on different tasks, which misleads where tasks are uneven. So a stretch
// of heavy tasks that kept the threads busy gets the benefit of the doubt: sharing a microsecond's
// work seldom makes it much dearer.
#pragma once

#include <atomic>
#include <cstddef>

#include "sync.hpp"

namespace svs::detail {

class site_timing {
 public:
  enum class phase : unsigned char { measuring, inline_won, trial, parallel_won };

  // `first_hold_ns` of inline work must be seen before the first trial.
  explicit site_timing(double first_hold_ns) : hold_ns_(first_hold_ns) {}

  // `counts` is false for work that would have run inline in any phase.
  void record_inline(double ns, std::size_t tasks, bool counts);
  // `work_ns` is the time in tasks, over all threads.
  void record_parallel(double ns, std::size_t tasks, unsigned threads, double work_ns = 0);

  [[nodiscard]] phase current() const { return phase_; }
  [[nodiscard]] bool parallel() const { return phase_ >= phase::trial; }
  [[nodiscard]] double phase_left_ns() const { return (hold_ns_ - spent_ns_) / wear_; }
  [[nodiscard]] double parallel_task_ns() const { return parallel_task_ns_; }
  // Of the latest stretch of this trial, or zero.
  [[nodiscard]] double trial_task_ns() const { return trial_task_ns_; }

  // The members above need the lock. These do not.
  [[nodiscard]] double task_ns() const { return task_ns_.load(std::memory_order_relaxed); }
  spin_lock lock;
  std::atomic<unsigned> runs{0};  // stops counting once the site is no longer new
  std::atomic<unsigned> note{0};
  site_timing* next_made = nullptr;

 private:
  [[nodiscard]] bool is_busy(double ns, double tasks, double work_ns) const;
  [[nodiscard]] bool trial_is_won() const;
  void enter(phase next, double hold_ns);
  void decide(phase winner, double price_ns);

  std::atomic<double> task_ns_{0};
  double remembered_tasks_ = 0;  // the weight of task_ns_
  // The lower of the last two inline costs. A thread that is preempted spoils one, seldom both.
  double baseline_ns_ = 0;
  double previous_task_ns_ = 0;
  double parallel_task_ns_ = 0;
  // Over the whole of the latest inline phase.
  double mean_task_ns_ = 0;
  bool uneven_ = false;  // two inline stretches in a row have differed much

  phase phase_ = phase::measuring;
  phase last_winner_ = phase::measuring;
  double hold_ns_;
  double spent_ns_ = 0;
  double wear_ = 1;  // the share of the latest stretch that counted as spent
  double multiple_ = 0;
  double look_ns_ = 0;          // the price of the last look at the inline mode
  double loss_ns_ = 0;          // of this trial so far
  double warm_up_loss_ns_ = 0;  // its first sample's part in that
  double trial_task_ns_ = 0;
  double sample_ns_ = 0;
  double sample_tasks_ = 0;
  double sample_work_ns_ = 0;
};

}  // namespace svs::detail
