// PRISM: a frontier loop runs round by round, and a round color by color. Each color's bag goes one
// of three ways: inline, in chunks once it is shown to be free of conflicts, or by its footprints.
#include <algorithm>
#include <svs/detail/chromatic.hpp>
#include <svs/detail/task_source.hpp>

#include "chromatic/color_proofs.hpp"
#include "chromatic/lanes.hpp"
#include "chromatic/parallel_collect.hpp"
#include "chromatic/round_pacer.hpp"
#include "observe.hpp"
#include "pool.hpp"

namespace svs::detail {
namespace {

using company = frontier_body::company;

// The open bag as an ordinary loop. Starts go through the journals along with the activations, so
// the commit replays both in their sequential order.
class bag_tasks final : public task_source {
 public:
  bag_tasks(frontier_state& state, frontier_body body, bool may_activate)
      : state_(state),
        body_(body),
        may_activate_(may_activate),
        next_(state.bags.waiting().data()),
        end_(next_ + state.bags.waiting().size()) {}

  // Covers the updates that activate nothing, which may run on any thread with no journal. Others
  // must start one by one, or a start would erase an activation that came after it.
  void record_starts(bool after_failure) {
    settle(&state_);
    state_.bags.start_until(std::min(end_, next_ + (after_failure ? 1 : 0)));
  }

  std::size_t remaining() override { return static_cast<std::size_t>(end_ - next_); }

  std::size_t run_directly(std::size_t most) override {
    record_starts(false);
    const std::size_t count = std::min(most, remaining());
    const int* cursor = next_;
    body_.run(body_.body, &state_, cursor, next_ + count, company::alone);
    next_ = cursor;
    return count;
  }

  std::size_t prepare(std::size_t most, lookahead* /*guard*/) override {
    return std::min(most, remaining());
  }
  void skip(std::size_t count) override { next_ += count; }

  void run(task_batch& batch) const override {
    for (const task_span span : std::span(batch.spans, batch.span_count)) {
      if (batch.entries != nullptr) batch.entries->start_task(span.begin);
      const int* cursor = next_ + span.begin;
      try {
        body_.run(body_.body, may_activate_ ? &state_ : nullptr, cursor, next_ + span.end,
                  company::beside_others);
      } catch (...) {
        batch.reached = static_cast<std::size_t>(cursor - next_) - 1;
        throw;
      }
      batch.reached = span.end;
    }
  }

  inspection inspect(inspector function, environment variables, std::size_t place,
                     footprint& out) const override {
    return function(variables, next_ + place, out);
  }

  bool describe(task_span span, cursor_values& out) const override {
    if (span.begin == span.end) return false;
    const auto first = static_cast<word>(next_[span.begin]);
    out = {first, 1, static_cast<word>(next_[span.end - 1]) - first + 1};
    return true;
  }

 private:
  frontier_state& state_;
  frontier_body body_;
  bool may_activate_;
  const int* next_;
  const int* end_;
};

class chromatic_executor {
 public:
  chromatic_executor(site& where, environment variables, frontier_state& state, frontier_body body)
      : site_(where),
        variables_(variables),
        state_(state),
        bags_(state.bags),
        body_(body),
        watch_(where, "chromatic"),
        pacer_(where, state.bags.classes().lists.mean_length()),
        proofs_(where, variables, state.bags.classes(), watch_),
        lanes_(where, state, body, watch_) {}

  void run() {
    state_.open_loop();
    try {
      for (; state_.has_round(); ++state_.round) run_round();
    } catch (...) {
      lanes_.gather();
      state_.close_loop();
      throw;
    }
    state_.close_loop();
  }

 private:
  void run_round() {
    collect();
    std::size_t updates = bags_.round_size();
    if (updates == state_.size) proofs_.note_all_active();
    bags_.open_next_bag();
    if (pacer_.wants_sample()) updates -= take_sample();
    const auto why_inline = pacer_.begin_round(updates, state_.round_limit - state_.round);
    sharing_ = !why_inline;
    do {
      const std::size_t count = bags_.waiting().size();
      if (count == 0) continue;
      sharing_ ? run_bag() : run_inline(*why_inline, count);
      watch_.barrier();
    } while (bags_.open_next_bag());
    lanes_.gather();
    pacer_.end_round();
  }

  void collect() {
    if (sharing_) {
      collect_in_parallel(bags_, watch_);
    } else {
      const auto timer = watch_.serial(observe::activity::schedule);
      bags_.collect();
    }
  }

  // Times ever longer runs from the head of the bag. The last counts, as the first find caches
  // cold.
  std::size_t take_sample() {
    // The lowest ids are often hubs, so a long bag is sampled further.
    const std::size_t most = bags_.waiting().size() / 2;
    const auto enough_ns =
        static_cast<std::int64_t>(std::min<std::size_t>(10'000 + 32 * most, 1'000'000));
    std::size_t taken = 0;
    for (std::size_t count = 1;; count *= 2) {
      const std::int64_t start = clock_ns();
      run_inline(observe::reason::measuring, count);
      const std::int64_t elapsed = clock_ns() - start;
      pacer_.note_sample(count, elapsed);
      taken += count;
      if (elapsed >= enough_ns || taken + 2 * count > most) return taken;
    }
  }

  void run_inline(observe::reason why, std::size_t count) {
    const int* next = bags_.waiting().data();
    watch_.inline_tasks(why, 0, count, [&](std::size_t /*first*/, std::size_t some) {
      body_.run(body_.body, &state_, next, next + some, company::alone);
    });
    if (site_.has(trait::may_run_alone)) proofs_.forget();
  }

  void run_bag() {
    const color_index color = bags_.open_color();
    const std::span<const int> bag = bags_.waiting();
    if (!pacer_.worth_sharing(color, bag.size())) {
      lanes_.gather();
      if (bag.size() == 1) return run_inline(observe::reason::too_small, 1);
      const std::int64_t start = clock_ns();
      run_inline(observe::reason::too_small, bag.size());
      return pacer_.note_bag(color, bag.size(), clock_ns() - start);
    }

    pacer_.cut(color, bag.size(), cuts_);
    const std::int64_t asked = clock_ns();
    const bool apart = proofs_.chunks_apart(color, bag, cuts_);
    const std::int64_t answered = clock_ns();
    if (proofs_.settled_color() && !site_.has(trait::may_run_alone)) {
      pacer_.note_investment(answered - asked);
    }
    if (!apart) return run_by_footprints();
    const unsigned threads = lanes_.run(cuts_);
    pacer_.note_bag(color, bag.size(), (clock_ns() - answered) * threads);
  }

  void run_by_footprints() {
    lanes_.gather();
    bag_tasks tasks(state_, body_, site_.has(trait::accumulates));
    // An update that ran ahead of its turn would miss the activation that was meant to rerun it.
    loop_options options{.keep_order = true, .watch = &watch_};
    try {
      run_loop(site_, variables_, tasks, options);
    } catch (...) {
      tasks.record_starts(true);
      throw;
    }
    tasks.record_starts(false);
    watch_.set_executor("chromatic with footprints");
    if (options.ran_alone && site_.has(trait::may_run_alone)) proofs_.forget();
  }

  site& site_;
  environment variables_;
  frontier_state& state_;
  multibag& bags_;
  frontier_body body_;
  observe::run watch_;
  round_pacer pacer_;
  color_proofs proofs_;
  chromatic_lanes lanes_;
  chunk_cuts cuts_;
  bool sharing_ = settings().eager;  // in the latest round
};

}  // namespace

void run_frontier(site& where, environment variables, frontier_state& state, frontier_body body) {
  chromatic_executor(where, variables, state, body).run();
}

}  // namespace svs::detail
