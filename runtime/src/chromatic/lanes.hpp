// Runs one color's updates side by side, with exactly the activations of the sequential order.
//
// Each thread marks vertices in a set of its own, since shared flags would bounce between caches. A
// mark must not count if its vertex was still waiting. So a thread sweeps through the round in
// ascending order, and unmarks every vertex as it goes past, whoever runs it: the marks that it
// keeps are those made at or after their vertex's own turn. A thread that helps with an earlier
// share of the bag makes a second sweep, with a spare set.
#pragma once

#include <optional>
#include <span>
#include <svs/detail/chromatic.hpp>
#include <vector>

#include "journal_set.hpp"
#include "observe.hpp"
#include "pool.hpp"

namespace svs::detail {

// Chunk `k` of a bag holds the vertices from place `cuts[k]` up to `cuts[k + 1]`.
using chunk_cuts = std::vector<std::size_t>;

class chromatic_lanes {
 public:
  chromatic_lanes(const site& where, frontier_state& state, frontier_body body, observe::run& watch)
      : site_(where), state_(state), body_(body), watch_(watch) {}

  // Runs what waits in the open bag; no two chunks may conflict. Returns how many threads came.
  unsigned run(const chunk_cuts& cuts);

  // Moves every thread's marks to the frontier. Call it before anything else runs or looks.
  void gather();

 private:
  // One thread's way through the round. Bags lie in one array, in the order in which they run.
  struct sweep {
    vertex_marks* marks = nullptr;
    const int* reached = nullptr;

    void go_past(const multibag& bags, const int* end);
  };

  struct alignas(cache_line) lane {
    sweep round;                        // since the last gather(), if any
    std::optional<vertex_marks> marks;  // none in lane 0, which marks the frontier itself
    std::optional<vertex_marks> spare;  // for chunks taken from behind
  };

  bool take_chunks(unsigned number, piece_shares& chunks, const chunk_cuts& cuts);
  void run_chunk(unsigned number, std::size_t first, std::size_t last, sweep* along);
  vertex_marks* ready(std::optional<vertex_marks>& marks, std::size_t updates) const;

  const site& site_;
  frontier_state& state_;
  frontier_body body_;
  observe::run& watch_;
  std::vector<lane> lanes_;
  bool scattered_ = false;
  // The multivector: each thread's adds, tagged with their chunk, and applied in that order.
  journal_set journals_;
  earliest_failure failure_;
};

}  // namespace svs::detail
