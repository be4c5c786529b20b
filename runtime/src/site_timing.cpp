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
  if (!counts || parallel()) return;

  // A sudden rise may be the thread's preemption, and has to be seen twice.
  const bool confirmed = before_ns != 0 ? cost <= 4 * before_ns : tasks == 1 && ns >= measuring_ns;
  baseline_ns_ = before_ns != 0 ? std::min(cost, before_ns) : cost;
  spent_ns_ += std::min(ns, 4 * baseline_ns_ * static_cast<double>(tasks));
  const bool grew = phase_ == phase::inline_won && baseline_ns_ > 1.5 * parallel_task_ns_;
  if (confirmed && (grew || spent_ns_ >= hold_ns_)) {
    look_ns_ = std::max(measuring_ns, baseline_ns_);
    enter(phase::trial, trial_ns);
  }
}

void site_timing::record_parallel(double ns, std::size_t tasks, unsigned threads) {
  const auto count = static_cast<double>(tasks);
  if (task_ns() == 0) {
    const double guess_ns = ns / count * std::min<double>(threads, count);
    task_ns_.store(guess_ns, std::memory_order_relaxed);
    parallel_task_ns_ = ns / count;
    if (parallel_task_ns_ >= long_task_ns) decide(phase::parallel_won, guess_ns * threads);
    return;
  }
  if (!parallel()) return;

  spent_ns_ += ns;
  loss_ns_ += ns - count * baseline_ns_;
  sample_ns_ += ns;
  sample_tasks_ += count;
  if (sample_ns_ < parallel_sample_ns) return;
  parallel_task_ns_ = sample_ns_ / sample_tasks_;
  // A trial forgets only its first sample, so that one lucky stretch cannot decide it.
  const bool first_sample = sample_ns_ == spent_ns_;
  const double needed = sample_ns_ >= long_sample_ns ? winning_ratio : clearly_winning_ratio;
  if (first_sample || phase_ == phase::parallel_won) sample_ns_ = sample_tasks_ = 0;

  if (phase_ == phase::parallel_won) {
    if (spent_ns_ >= hold_ns_) enter(phase::measuring, measuring_ns);
  } else if (parallel_task_ns_ < needed * baseline_ns_) {
    decide(phase::parallel_won, look_ns_);
  } else if (first_sample) {
    warm_up_loss_ns_ = loss_ns_;
  } else if (spent_ns_ >= hold_ns_ || loss_ns_ - warm_up_loss_ns_ > greatest_trial_loss_ns) {
    // A draw costs no time, but it does keep another core busy. The price is doubled for the data
    // that has to come back from the other cores.
    decide(phase::inline_won, 2 * std::max(loss_ns_, measuring_ns));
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
  spent_ns_ = loss_ns_ = sample_ns_ = sample_tasks_ = previous_task_ns_ = 0;
}

}  // namespace svs::detail
