#include "chromatic/round_pacer.hpp"

#include <algorithm>
#include <bit>

#include "pool.hpp"

namespace svs::detail {
namespace {

using observe::reason;

// Several times what it costs to hand work over and to wait for it.
constexpr double least_shared_ns = 20'000;
constexpr double least_chunk_ns = 3'000;
constexpr std::size_t chunks_each_thread = 32;

// A round that is shorter is timed only now and then: the clock would show in it.
constexpr double least_timed_ns = 4'000;
constexpr std::size_t untimed_rounds = 32;

// An update that is faster does little but load its neighbors' data. To inspect it costs as much as
// to run it, and that data has to cross between caches, so sharing pays only over several rounds on
// a graph that outgrows one cache.
constexpr double light_vertex_ns = 45;
constexpr double light_edge_ns = 5;
constexpr double least_light_round_ns = 20e6;
constexpr long fewest_light_rounds = 4;

// Trying the slower way loses about a round, so this many between tries bound the loss at 2%.
constexpr double rounds_between_tries = 50;
// The first try also verifies every color, which takes about three full rounds.
constexpr double rounds_before_first_try = 4 * rounds_between_tries;

constexpr std::uint32_t wary_runs_after_loss = 32;

struct remembered {
  float inline_ns;
  std::uint32_t wary_runs;
};

}  // namespace

round_pacer::round_pacer(site& where, std::size_t mean_degree)
    : site_(where),
      adapts_(!settings().eager && thread_count() > 1),
      light_update_ns_(light_vertex_ns + light_edge_ns * static_cast<double>(mean_degree)) {
  const auto known = std::bit_cast<remembered>(where.hints[1].load(std::memory_order_relaxed));
  inline_ns_ = known.inline_ns;
  wary_runs_ = known.wary_runs;
}

round_pacer::~round_pacer() {
  if (!adapts_) return;
  const std::uint32_t wary = saved_ns_ < 0 ? wary_runs_after_loss : std::max(wary_runs_, 1U) - 1;
  const auto known = std::bit_cast<word>(remembered{static_cast<float>(inline_ns_), wary});
  // Many threads may run small loops of one site, and must not fight over its cache line.
  if (site_.hints[1].load(std::memory_order_relaxed) != known) {
    site_.hints[1].store(known, std::memory_order_relaxed);
  }
}

bool round_pacer::wants_sample() const { return adapts_ && inline_ns_ == 0; }

void round_pacer::note_sample(std::size_t updates, std::int64_t elapsed_ns) {
  inline_ns_ = static_cast<double>(elapsed_ns + 1) / static_cast<double>(updates);
}

std::optional<reason> round_pacer::choose(long rounds_left) {
  if (settings().eager) return {};
  if (!adapts_) return reason::one_thread;
  const double round_ns = inline_ns_ * static_cast<double>(updates_);
  if (updates_ < 2 || round_ns < least_shared_ns) return reason::too_small;
  if (inside_region() && !has_spare_threads()) return reason::pool_busy;

  if (shared_ns_ == 0) {
    longest_round_ns_ = std::max(longest_round_ns_, round_ns);
    if (unchallenged_ns_ > rounds_before_first_try * longest_round_ns_) return {};
    // A short round may have grown slower only because it misses the cache more.
    const bool full_size = 2 * round_ns >= longest_round_ns_;
    if (inline_ns_ >= light_update_ns_ && full_size && wary_runs_ == 0) return {};
    if (round_ns < least_light_round_ns || rounds_left < fewest_light_rounds) {
      return reason::too_small;
    }
    return rounds_ == 0 ? std::optional(reason::measuring) : std::nullopt;
  }
  // The first shared round finds the other caches cold.
  if (shared_ && timed_in_a_row_ == 1) return {};
  if (inline_is_guess_ && shared_ns_ * thread_count() < light_update_ns_) return reason::measuring;
  if (unchallenged_ns_ > rounds_between_tries * round_ns) {
    return shared_ ? std::optional(reason::measuring) : std::nullopt;
  }
  return shared_ns_ < inline_ns_ ? std::nullopt : std::optional(reason::no_gain);
}

std::optional<reason> round_pacer::begin_round(std::size_t updates, long rounds_left) {
  updates_ = updates;
  const std::optional<reason> why_inline = choose(rounds_left);
  if (shared_ != !why_inline) {
    unchallenged_ns_ = 0;
    timed_in_a_row_ = 0;
  }
  shared_ = !why_inline;
  timed_ = adapts_ && updates > 0 &&
           (inline_ns_ * static_cast<double>(updates) >= least_timed_ns ||
            rounds_ % untimed_rounds == 0);
  if (timed_) start_ns_ = clock_ns();
  invested_ns_ = 0;
  return why_inline;
}

void round_pacer::end_round() {
  ++rounds_;
  if (!timed_) return;
  const auto elapsed = static_cast<double>(clock_ns() - start_ns_ + 1);
  const auto updates = static_cast<double>(updates_);
  unchallenged_ns_ += elapsed;
  if (shared_) saved_ns_ += inline_ns_ * updates - elapsed;
  inline_is_guess_ = inline_is_guess_ && shared_;
  // The lesser of two in a row, since one round may have been preempted.
  const double latest = (elapsed - invested_ns_) / updates;
  const double before = std::exchange(latest_ns_, latest);
  (shared_ ? shared_ns_ : inline_ns_) = timed_in_a_row_++ > 0 ? std::min(latest, before) : latest;
}

double round_pacer::cost_of(color_index color) const {
  return color < color_ns_.size() && color_ns_[color] > 0 ? color_ns_[color] : inline_ns_;
}

bool round_pacer::worth_sharing(color_index color, std::size_t updates) const {
  if (settings().eager) return true;
  return updates > 1 && cost_of(color) * static_cast<double>(updates) >= least_shared_ns;
}

// Even chunks give each thread the same part of every color, and so the same part of the graph.
void round_pacer::cut(color_index color, std::size_t updates, chunk_cuts& cuts) const {
  const std::size_t least =
      settings().eager ? 1 : 1 + static_cast<std::size_t>(least_chunk_ns / (cost_of(color) + 1));
  const std::size_t even = updates / (chunks_each_thread * thread_count()) + 1;
  cuts.assign(1, 0);
  for (std::size_t left = updates; left > 0; cuts.push_back(updates - left)) {
    const std::size_t size = settings().hostile ? 1 + hostile_below(3) : even;
    left -= std::min(left, std::max(size, least));
  }
}

void round_pacer::note_bag(color_index color, std::size_t updates, std::int64_t busy_ns) {
  if (color >= color_ns_.size()) color_ns_.resize(color + std::size_t{1});
  color_ns_[color] = static_cast<float>(busy_ns) / static_cast<float>(updates);
}

}  // namespace svs::detail
