#include "site_timing.hpp"

#include <algorithm>
#include <utility>

namespace svs::detail {
namespace {

// A stretch this long dwarfs the reading of the clock, and so stands by itself.
constexpr double reliable_ns = 5'000;
// The first stretches after a change of mode find their data in another core's cache.
constexpr double measuring_ns = 300'000;
constexpr double parallel_sample_ns = 100'000;
constexpr double long_sample_ns = 600'000;
// Parallel tasks leave their data in other cores' caches, which slows the code after the loop. That
// is not timed here, so a narrow win is a loss.
constexpr double winning_ratio = 0.85;
constexpr double clearly_winning_ratio = 0.6;
constexpr double trial_ns = 3'000'000;
constexpr double greatest_trial_loss_ns = 100'000;
// Tasks this long gain from any second thread, and one of them is too dear to time inline.
constexpr double long_task_ns = 20'000;
// Moving a few cache lines between cores is little beside a task of this length.
constexpr double heavy_task_ns = 800;
constexpr double busy_threads = 1.4;
// How far the mean of a few uneven tasks may be off.
constexpr double uneven_ratio = 2;
// A busy stretch brings the next look at the inline mode nearer by only this share of its length.
constexpr double busy_wear = 1.0 / 32;
constexpr double first_multiple = 16;
constexpr double last_multiple = 512;

}  // namespace

void site_timing::record_inline(double ns, std::size_t tasks, bool counts) {
  const double old_ns = task_ns();
  const double weight =
      ns >= reliable_ns || old_ns == 0 ? 0 : std::min(remembered_tasks_, reliable_ns / old_ns);
  remembered_tasks_ = weight + static_cast<double>(tasks);
  const double cost = (ns + old_ns * weight) / remembered_tasks_;
  task_ns_.store(cost, std::memory_order_relaxed);
  const double before_ns = std::exchange(previous_task_ns_, cost);
  // A trial that has had to wait is judged by the tasks that came just before it.
  if (phase_ == phase::trial && spent_ns_ == 0 && ns >= reliable_ns && !uneven_) {
    baseline_ns_ = before_ns != 0 ? std::min(cost, before_ns) : cost;
    mean_task_ns_ = baseline_ns_;
  }
  if (!counts || parallel()) return;

  // A sudden rise may be the thread's preemption, and has to be seen twice.
  const bool confirmed = before_ns != 0 ? cost <= 4 * before_ns : tasks == 1 && ns >= measuring_ns;
  baseline_ns_ = before_ns != 0 ? std::min(cost, before_ns) : cost;
  spent_ns_ += std::min(ns, 4 * baseline_ns_ * static_cast<double>(tasks));
  sample_ns_ += ns;
  sample_tasks_ += static_cast<double>(tasks);
  mean_task_ns_ = sample_ns_ / sample_tasks_;
  uneven_ |= before_ns != 0 && std::max(cost, before_ns) > uneven_ratio * baseline_ns_ &&
             mean_task_ns_ >= heavy_task_ns && sample_ns_ >= measuring_ns / 2;
  const bool grew = phase_ == phase::inline_won && baseline_ns_ > 1.5 * parallel_task_ns_;
  if (confirmed && (grew || spent_ns_ >= hold_ns_)) {
    look_ns_ = std::max(measuring_ns, baseline_ns_);
    if (uneven_) task_ns_.store(mean_task_ns_, std::memory_order_relaxed);
    enter(phase::trial, trial_ns);
  }
}

bool site_timing::is_busy(double ns, double tasks, double work_ns) const {
  return work_ns >= busy_threads * ns && work_ns >= heavy_task_ns * tasks &&
         (mean_task_ns_ == 0 || mean_task_ns_ >= heavy_task_ns);
}

bool site_timing::trial_is_won() const {
  if (is_busy(sample_ns_, sample_tasks_, sample_work_ns_) &&
      parallel_task_ns_ < (uneven_ ? uneven_ratio : 1) * mean_task_ns_) {
    return true;
  }
  const double needed = sample_ns_ >= long_sample_ns ? winning_ratio : clearly_winning_ratio;
  return parallel_task_ns_ < needed * baseline_ns_;
}

void site_timing::record_parallel(double ns, std::size_t tasks, unsigned threads, double work_ns) {
  const auto count = static_cast<double>(tasks);
  if (task_ns() == 0) {
    const double guess_ns = ns / count * std::min<double>(threads, count);
    task_ns_.store(guess_ns, std::memory_order_relaxed);
    parallel_task_ns_ = ns / count;
    if (parallel_task_ns_ >= long_task_ns) decide(phase::parallel_won, guess_ns * threads);
    return;
  }
  if (!parallel()) return;

  const bool busy = phase_ == phase::parallel_won && is_busy(ns, count, work_ns);
  if (busy) task_ns_.store(work_ns / count, std::memory_order_relaxed);
  trial_task_ns_ = ns / count;
  wear_ = busy ? busy_wear : 1;
  spent_ns_ += wear_ * ns;
  loss_ns_ += ns - count * baseline_ns_;
  sample_ns_ += ns;
  sample_tasks_ += count;
  sample_work_ns_ += work_ns;
  if (sample_ns_ < parallel_sample_ns) return;
  parallel_task_ns_ = sample_ns_ / sample_tasks_;
  // A trial forgets only its first sample, so that one lucky stretch cannot decide it.
  const bool first_sample = sample_ns_ == spent_ns_;
  const bool won = trial_is_won();
  if (first_sample || phase_ == phase::parallel_won)
    sample_ns_ = sample_tasks_ = sample_work_ns_ = 0;

  if (phase_ == phase::parallel_won) {
    if (spent_ns_ >= hold_ns_) enter(phase::measuring, measuring_ns);
  } else if (won) {
    decide(phase::parallel_won, look_ns_);
  } else if (first_sample) {
    warm_up_loss_ns_ = loss_ns_;
  } else if (spent_ns_ >= hold_ns_ || loss_ns_ - warm_up_loss_ns_ > greatest_trial_loss_ns) {
    // A draw costs no time, but it does keep another core busy. The price is doubled for the data
    // that has to come back from the other cores.
    // The first loss of heavy tasks is more likely an accident, and is soon looked at again.
    const bool doubted = last_winner_ != phase::inline_won && mean_task_ns_ >= heavy_task_ns;
    decide(phase::inline_won, doubted ? measuring_ns / 2 : 2 * std::max(loss_ns_, measuring_ns));
  }
}

void site_timing::decide(phase winner, double price_ns) {
  multiple_ = winner == last_winner_ ? std::min(4 * multiple_, last_multiple) : first_multiple;
  last_winner_ = winner;
  enter(winner, multiple_ * price_ns);
}

void site_timing::enter(phase next, double hold_ns) {
  phase_ = next;
  hold_ns_ = hold_ns;
  wear_ = 1;
  trial_task_ns_ = 0;
  spent_ns_ = loss_ns_ = sample_ns_ = sample_tasks_ = sample_work_ns_ = previous_task_ns_ = 0;
}

}  // namespace svs::detail
