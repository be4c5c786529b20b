#include "pacer.hpp"

#include <algorithm>
#include <mutex>
#include <new>

#include "pool.hpp"
#include "site_timing.hpp"
#include "task_clock.hpp"

namespace svs::detail {
namespace {

// A region costs a few moves of a cache line between cores, and perhaps the wake-up of a worker.
constexpr double least_shared_ns = 8'000;
// Inline work to be seen before the first trial: about what a wake-up, or the pool's start, costs.
constexpr double warm_pool_hold_ns = 30'000;
constexpr double cold_pool_hold_ns = 300'000;
constexpr double shortest_stretch_ns = 20'000;
constexpr double longest_inline_stretch_ns = 500'000;
constexpr double trial_stretch_ns = 250'000;
// With fewer tasks than this for each thread, running one inline to time it would show.
constexpr std::size_t few_tasks_per_thread = 16;
// So that the wait at the end of a parallel stretch stays small beside it.
constexpr std::size_t least_tasks_per_thread = 64;
// A new site's runs are all timed, in growing stretches, since its first may be a warm-up.
constexpr unsigned new_site_runs = 32;
constexpr std::size_t stretch_growth = 8;

// Keeps the records reachable for leak checkers after a library with sites has been unloaded.
constinit std::atomic<site_timing*> last_made{nullptr};

site_timing* timing_of(site& where) {
  void* known = where.timing.load(std::memory_order_acquire);
  if (known == nullptr) {
    auto* fresh =
        new (std::nothrow) site_timing(pool_started() ? warm_pool_hold_ns : cold_pool_hold_ns);
    if (fresh == nullptr) return nullptr;
    if (where.timing.compare_exchange_strong(known, fresh)) {
      fresh->next_made = last_made.exchange(fresh);
      return fresh;
    }
    delete fresh;
  }
  return static_cast<site_timing*>(known);
}

// Takes the rest too, rather than leave a scrap.
std::size_t tasks_within(double budget_ns, double task_ns, std::size_t least,
                         std::size_t remaining) {
  const double count = std::max(budget_ns / task_ns, static_cast<double>(least));
  return count * 2 > static_cast<double>(remaining) ? remaining : static_cast<std::size_t>(count);
}

}  // namespace

pacer::pacer(site& where, double serial_ns)
    : serial_ns_(serial_ns), inspects_(where.chosen != plan::independent) {
  if (settings().eager || thread_count() == 1) return;
  timing_ = timing_of(where);
  if (timing_ != nullptr && timing_->runs < new_site_runs) ++timing_->runs;
}

stretch pacer::begin(std::size_t remaining) {
  if (timing_ == nullptr) return {settings().eager, remaining, inline_cause::one_thread};
  on_trial_ = false;
  deadline_ns_ = 0;
  current_ = choose(remaining);
  pool_was_cold_ = current_.parallel && !pool_started();
  start_task_ns_ = task_time_ns;
  start_ns_ = clock_ns();
  return current_;
}

stretch pacer::choose(std::size_t remaining) {
  const double cost_ns = task_ns();
  if (remaining == 1 || too_small(remaining)) {
    return inline_stretch(remaining, least_shared_ns, inline_cause::too_small);
  }
  // Never waited for: its holder may be a thread that did not survive a fork.
  std::unique_lock guard(timing_->lock, std::defer_lock);
  if ((inside_region() && !has_spare_threads()) || !guard.try_lock()) {
    return inline_stretch(remaining, shortest_stretch_ns, inline_cause::pool_busy);
  }

  const std::size_t threads = thread_count();
  if (cost_ns == 0) {
    const std::size_t few = few_tasks_per_thread * threads;
    if (remaining <= few || remaining == unknown) return {true, std::min(remaining, few), {}};
  }
  if (!timing_->parallel()) {
    const bool lost = timing_->current() == site_timing::phase::inline_won;
    const double budget_ns =
        std::clamp(timing_->phase_left_ns() / 2, shortest_stretch_ns, longest_inline_stretch_ns);
    return inline_stretch(remaining, budget_ns,
                          lost ? inline_cause::no_gain : inline_cause::measuring);
  }

  if (cost_ns < serial_ns_) {
    return inline_stretch(remaining, longest_inline_stretch_ns, inline_cause::too_small);
  }
  // Short tasks are better off inline until helpers can come.
  if (!pool_started() && cost_ns < shortest_stretch_ns) {
    start_pool();
    return inline_stretch(remaining, trial_stretch_ns / 2, inline_cause::measuring);
  }

  on_trial_ = timing_->current() == site_timing::phase::trial;
  const double budget_ns = std::max(on_trial_ ? 0 : timing_->phase_left_ns(), trial_stretch_ns);
  const double expected_ns = on_trial_ ? expected_on_trial() : timing_->parallel_task_ns();
  const std::size_t count =
      tasks_within(budget_ns, expected_ns, least_tasks_per_thread * threads, remaining);
  deadline_ns_ = 2 * std::max(budget_ns, expected_ns * static_cast<double>(count));
  return {true, count, {}};
}

// A round cannot be cut short, and inspecting light tasks may cost many times what they do. So
// their trial starts small, and grows as far as it proves quick.
double pacer::expected_on_trial() const {
  constexpr double feared_task_ns = 600;
  const double hoped_ns = task_ns() / thread_count();
  if (!inspects_) return hoped_ns;
  const double seen_ns = timing_->trial_task_ns();
  return std::max(hoped_ns, seen_ns != 0 ? seen_ns : feared_task_ns);
}

stretch pacer::inline_stretch(std::size_t remaining, double budget_ns, inline_cause cause) const {
  const double cost_ns = task_ns();
  std::size_t count = cost_ns == 0 ? 1 : tasks_within(budget_ns, cost_ns, 1, remaining);
  if (timing_->runs < new_site_runs) count = std::min(count, 1 + (stretch_growth - 1) * done_);
  return {false, count, cause};
}

void pacer::end(std::size_t ran) {
  done_ += ran;
  if (timing_ == nullptr || ran == 0) return;
  // A stretch that asked for helpers before any could come says nothing about the loop.
  if (pool_was_cold_ && current_pool_state() != pool_state::cold) return;
  const auto ns = static_cast<double>(std::max<std::int64_t>(1, clock_ns() - start_ns_));
  // Every thread of a busy pool may be running this site.
  const bool busy = !current_.parallel && current_.cause == inline_cause::pool_busy;
  if (busy && timing_->runs >= new_site_runs && ns > least_shared_ns) return;

  const std::unique_lock guard(timing_->lock, std::try_to_lock);
  if (!guard) return;
  if (current_.parallel) {
    timing_->record_parallel(ns, ran, thread_count(),
                             static_cast<double>(task_time_ns - start_task_ns_));
  } else {
    const bool small = current_.cause == inline_cause::too_small && ns < least_shared_ns;
    timing_->record_inline(ns, ran, !busy && !small);
  }
}

bool pacer::overdue() const {
  return deadline_ns_ != 0 && static_cast<double>(clock_ns() - start_ns_) > deadline_ns_;
}

double pacer::task_ns() const { return timing_ != nullptr ? timing_->task_ns() : 0; }

bool pacer::too_small(std::size_t count) const {
  const double cost_ns = task_ns();
  return cost_ns != 0 && cost_ns * static_cast<double>(count) < least_shared_ns;
}

std::size_t pacer::untimed_limit() const {
  if (timing_ == nullptr) return !settings().eager && thread_count() == 1 ? SIZE_MAX : 0;
  const double cost_ns = task_ns();
  if (cost_ns == 0 || timing_->runs < new_site_runs) return 0;
  return static_cast<std::size_t>(least_shared_ns / cost_ns);
}

std::atomic<unsigned>& pacer::note() { return timing_ != nullptr ? timing_->note : own_note_; }

}  // namespace svs::detail
