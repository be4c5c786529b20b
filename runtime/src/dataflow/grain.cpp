#include "dataflow/grain.hpp"

#include <algorithm>
#include <limits>
#include <memory>
#include <svs/detail/scope.hpp>

#include "pool.hpp"

namespace svs::detail::dataflow {
namespace {

using observe::reason;

constexpr word always_inline = ~word{0};
constexpr float unknown_ns = std::numeric_limits<float>::infinity();

// A task below this costs about as much to record as to run.
constexpr float tiny_ns = 60;
// One small call says little about the next, so a site goes inline in steps.
constexpr unsigned measures_before_inline = 4;
constexpr unsigned streak_before_fast_path = 32;

// Each site keeps a balance of the time that deferring has gained. When it runs out, the site
// rests inline for long enough to make the next trial's allowance a small share.
constexpr float first_allowance_ns = 1'500'000;
constexpr float trial_allowance_ns = 600'000;
constexpr float greatest_balance_ns = 4'000'000;
constexpr float greatest_loss_ns = 400'000;  // or one descheduled worker would decide
constexpr std::int64_t rest_ns = 30'000'000;
constexpr float longest_resting_task_ns = 500'000;

// The cut-off of a recursion rises while each thread defers many small subtrees in a period, and
// sinks when a period passes in which none is deferred at all.
constexpr float small_subtree_ns = 20'000;
constexpr unsigned small_subtrees_a_period = 8;
constexpr std::int64_t thread_period_ns = 500'000;
constexpr word least_cutoff_step = 16;

// Few enough that a rest does not run on for long.
int spawns_between_reviews(float task_ns) {
  constexpr float between_reviews_ns = rest_ns / 8.0F;
  return static_cast<int>(std::min(200.0F, between_reviews_ns / std::max(task_ns, 1.0F)));
}

// Varies, so that a site in a periodic pattern is not passed over at every review.
void schedule_review(int spawns) {
  this_thread_spawns.spawns_until_review = spawns + static_cast<int>(hostile_below(spawns / 8 + 1));
}

}  // namespace

site_grain::site_grain(site& where) : site_(where), balance_ns_(first_allowance_ns) {}

// Never freed: a site lives as long as its code.
site_grain& site_grain::create(site& where) {
  std::unique_ptr<site_grain> made(new site_grain(where));
  void* known = nullptr;
  announce_release(made.get());
  if (where.executor_state.compare_exchange_strong(known, made.get())) return *made.release();
  return *static_cast<site_grain*>(known);
}

verdict site_grain::judge(word height) {
  if (const run_settings& wanted = settings(); wanted.eager) {
    if (!wanted.hostile) return deferred();
    return {hostile_below(2) == 0 || recursive_ ? placement::single : placement::batch, {}, 1000};
  }
  if (height < cutoff()) {
    if (--this_thread_spawns.spawns_until_review <= 0) return review(height);
    if (thread_count() == 1) return {placement::in_line, reason::one_thread};
    return {placement::in_line, rest_until_ns_ != 0 ? reason::no_gain : reason::too_small};
  }
  if (thread_count() == 1) {
    set_cutoff(always_inline);
    return {placement::in_line, reason::one_thread};
  }
  if (recursive_) {
    last_offer_ns_ = clock_ns();
  } else if (measures_ >= measures_before_inline && task_ns_ < tiny_ns) {
    return {placement::timed_in_line, reason::too_small};
  }
  return deferred();
}

verdict site_grain::deferred() const {
  // The mean of a recursion's subtrees says nothing about the next one.
  if (recursive_ || measures_ == 0) return {placement::single, {}, unknown_ns};
  const float task_ns = task_ns_;
  return {task_ns < longest_batch_ns / 2 ? placement::batch : placement::single, {}, task_ns};
}

// Now and then, asks whether a site that runs inline should still do so.
verdict site_grain::review(word height) {
  constexpr int rarely = 2048;

  schedule_review(recursive_ || thread_count() == 1 ? rarely : spawns_between_reviews(task_ns_));
  if (thread_count() == 1) return {placement::in_line, reason::one_thread};

  if (recursive_) {
    const std::int64_t now = clock_ns();
    const word current = cutoff();
    if (now - last_offer_ns_ > thread_period_ns / thread_count() && height < current) {
      set_cutoff(current - std::max(least_cutoff_step, (current - height) / 8));
      last_offer_ns_ = now;
    }
    return {placement::in_line, reason::too_small};
  }
  if (rest_until_ns_ == 0) return {placement::timed_in_line, reason::too_small};
  if (clock_ns() < rest_until_ns_) return {placement::in_line, reason::no_gain};
  rest_until_ns_ = 0;
  set_cutoff(0);
  return deferred();
}

void site_grain::note_inline_time(std::int64_t elapsed_ns) {
  if (recursive_) return;
  const float task_ns = task_ns_ + (static_cast<float>(elapsed_ns) - task_ns_) / 4;
  task_ns_ = task_ns;
  if (task_ns >= 2 * tiny_ns) {
    tiny_streak_ = 0;
    if (rest_until_ns_ == 0) set_cutoff(0);
  } else if (tiny_streak_ < streak_before_fast_path) {
    tiny_streak_ = tiny_streak_ + 1;
  } else {
    set_cutoff(always_inline);
  }
}

void site_grain::note_node_time(float task_ns, word height) {
  if (recursive_) {
    if (task_ns < small_subtree_ns && !settings().eager) note_small_subtree(height);
    return;
  }
  // The estimate rises at once and sinks gradually, so uneven tasks count as long ones, which are
  // released one by one. The cap keeps a descheduled thread from skewing it for long.
  const float before = task_ns_;
  task_ns = std::max(task_ns, 1.0F);
  if (measures_ == 0) {
    task_ns_ = task_ns;
  } else {
    task_ns_ = task_ns > before ? std::min(task_ns, 4 * before) : before - (before - task_ns) / 3;
  }
  if (measures_ < measures_before_inline) measures_ = measures_ + 1;
}

void site_grain::note_small_subtree(word height) {
  const unsigned count = small_count_ + 1;
  const word heights = small_heights_ + height;
  const bool period_ends = count >= small_subtrees_a_period;
  small_count_ = period_ends ? 0 : count;
  small_heights_ = period_ends ? 0 : heights;
  if (!period_ends) return;
  const std::int64_t now = clock_ns();
  if (now - period_start_ns_ < thread_period_ns / thread_count()) {
    // Threads may interleave their updates, so the mean is kept near a real height.
    constexpr word most_difference = 4096;
    const word mean =
        std::clamp(heights / count, height - most_difference, height + most_difference);
    set_cutoff(std::max(cutoff(), mean + 1));
  }
  period_start_ns_ = now;
}

void site_grain::note_gain(float gain_ns) {
  if (recursive_ || measures_ == 0 || task_ns_ > longest_resting_task_ns || settings().eager) {
    return;
  }
  const float balance = balance_ns_ + std::max(gain_ns, -greatest_loss_ns);
  balance_ns_ = balance >= 0 ? std::min(balance, greatest_balance_ns) : trial_allowance_ns;
  if (balance >= 0) return;
  rest_until_ns_ = clock_ns() + rest_ns;
  schedule_review(spawns_between_reviews(task_ns_));
  set_cutoff(always_inline);
}

bool site_grain::tries_compaction() {
  const unsigned to_skip = compactions_to_skip_;
  if (to_skip > 0) compactions_to_skip_ = to_skip - 1;
  return to_skip == 0;
}

void site_grain::note_compaction(std::size_t before, std::size_t after) {
  constexpr unsigned pause = 63;
  if (after > before / 2) compactions_to_skip_ = pause;
}

void site_grain::note_footprint(std::size_t accesses) {
  constexpr std::size_t many_accesses = 256;
  if (large_footprints_ != (accesses > many_accesses)) large_footprints_ = accesses > many_accesses;
}

void site_grain::note_entry_time(std::int64_t elapsed_ns) {
  entry_ns_ = static_cast<float>(elapsed_ns);
}

bool site_grain::outweighs_its_tasks() {
  constexpr unsigned most_skipped = 63;
  if (!large_footprints_ || recursive_ || measures_ == 0 || entry_ns_ <= task_ns_) return false;
  entries_skipped_ = (entries_skipped_ + 1) % (most_skipped + 1);
  return entries_skipped_ != 0;
}

void site_grain::mark_recursive() {
  recursive_ = true;
  rest_until_ns_ = 0;
  set_cutoff(0);
}

}  // namespace svs::detail::dataflow
