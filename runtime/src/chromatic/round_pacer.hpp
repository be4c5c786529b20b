// Decides, by timing, which rounds of a frontier loop are shared between threads, and how finely.
//
// It compares whole rounds. Colors differ too much in cost for one to stand for another, and the
// price of sharing, which is data that moves between caches, shows only from round to round.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <svs/detail/first_fit.hpp>
#include <svs/detail/site.hpp>
#include <vector>

#include "chromatic/lanes.hpp"
#include "observe.hpp"

namespace svs::detail {

// Keeps what it learns for the site's next run in site::hints[1].
class round_pacer {
 public:
  round_pacer(site& where, std::size_t mean_degree);
  round_pacer(const round_pacer&) = delete;
  round_pacer& operator=(const round_pacer&) = delete;
  ~round_pacer();

  // Whether some updates must be timed, with note_sample(), before a round can be judged.
  [[nodiscard]] bool wants_sample() const;
  void note_sample(std::size_t updates, std::int64_t elapsed_ns);

  // Gives the reason if the round is to run inline. `rounds_left` includes this one.
  std::optional<observe::reason> begin_round(std::size_t updates, long rounds_left);
  void end_round();

  // Time spent once for the whole loop, which does not count against the round.
  void note_investment(std::int64_t elapsed_ns) { invested_ns_ += static_cast<double>(elapsed_ns); }

  // Within a shared round.
  [[nodiscard]] bool worth_sharing(color_index color, std::size_t updates) const;
  void cut(color_index color, std::size_t updates, chunk_cuts& cuts) const;
  void note_bag(color_index color, std::size_t updates, std::int64_t busy_ns);

 private:
  std::optional<observe::reason> choose(long rounds_left);
  [[nodiscard]] double cost_of(color_index color) const;

  site& site_;
  bool adapts_;
  double light_update_ns_;

  // For one update, at the latest timing of either way. Zero if there has been none.
  double inline_ns_ = 0;
  double shared_ns_ = 0;
  double latest_ns_ = 0;
  bool inline_is_guess_ = true;  // no whole round of this run is behind it
  std::vector<float> color_ns_;

  std::uint32_t wary_runs_ = 0;  // left, after a run in which sharing never paid for its proof
  double saved_ns_ = 0;          // by sharing, in this run
  double unchallenged_ns_ = 0;   // spent since the other way was last timed
  double longest_round_ns_ = 0;
  std::size_t rounds_ = 0;
  std::size_t timed_in_a_row_ = 0;  // rounds that ran the same way

  // Of the current round.
  std::size_t updates_ = 0;
  bool timed_ = false;
  bool shared_ = false;
  std::int64_t start_ns_ = 0;
  double invested_ns_ = 0;
};

}  // namespace svs::detail
