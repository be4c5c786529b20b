// Runs one color's updates side by side, with exactly the activations of the sequential order.
//
// Each thread marks vertices in a set of its own, since shared flags would bounce between caches. A
// mark must not count if its vertex was still waiting. Threads take chunks in ascending order, and
// unmark every vertex of the round as they go past it, whoever runs it. So the marks that a thread
// keeps are those made at or after their vertex's own turn.
#pragma once

#include <memory>
#include <span>
#include <svs/detail/chromatic.hpp>
#include <vector>

#include "journal_set.hpp"
#include "observe.hpp"
#include "sync.hpp"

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
  struct alignas(cache_line) lane {
    std::unique_ptr<vertex_marks> marks;  // null in lane 0, which marks the frontier itself
    bool in_use = false;                  // since the last gather()
    const int* reached = nullptr;         // bags lie in one array, in the order in which they run
  };

  bool take_chunks(unsigned number, std::span<const int> bag, const chunk_cuts& cuts);
  frontier_lane enter(unsigned number);
  vertex_marks& marks_of(unsigned number);
  void go_past(unsigned number, const int* end);

  const site& site_;
  frontier_state& state_;
  frontier_body body_;
  observe::run& watch_;
  std::vector<lane> lanes_;
  bool scattered_ = false;
  // The multivector: each thread's adds, tagged with their chunk, and applied in that order.
  journal_set journals_;
  earliest_failure failure_;
  alignas(cache_line) std::atomic<std::size_t> next_chunk_{0};
};

}  // namespace svs::detail
