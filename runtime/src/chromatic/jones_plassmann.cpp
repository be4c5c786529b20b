// Jones-Plassmann coloring: a vertex takes its color once every earlier vertex near it has one.
//
// Threads claim blocks in priority order, so nearly all of a vertex's predecessors are done when
// its turn comes. The few that meet a block still in progress are put off to the end of their own.
// That needs no counter of predecessors, and does little more work than the sequential build.
#include <atomic>
#include <svs/detail/first_fit.hpp>

#include "pool.hpp"

namespace svs::detail {
namespace {

constexpr std::size_t block_size = coloring_order::block_size;

// Below this the colors fit one core's cache, and moving them between cores costs more than a
// second thread saves.
constexpr std::size_t fewest_vertices = 128 * block_size;

bool worth_sharing(const graph_rows& graph) {
  return settings().eager || (graph.size() >= fewest_vertices && thread_count() > 1);
}

class shared_coloring {
 public:
  shared_coloring(const graph_rows& graph, distance reach, color_index* colors)
      : graph_(graph),
        reach_(reach),
        colors_(colors),
        order_(graph.size()),
        turns_(order_.blocks()) {
    for (std::size_t turn = 0; turn < turns_.size(); ++turn) {
      turns_[order_.first(turn) / block_size] = turn;
    }
  }

  void take_part() {
    try {
      std::vector<std::size_t> put_off;
      for (std::size_t turn = 0; (turn = next_turn_++) < order_.blocks(); put_off.clear()) {
        for (std::size_t v = order_.first(turn), end = order_.last(turn); v < end; ++v) {
          if (!try_color(v, turn)) put_off.push_back(v);
        }
        // Earlier blocks are all claimed, and the earliest never waits.
        for (const std::size_t v : put_off)
          wait_until([&] { return try_color(v, turn) || failed_; });
      }
    } catch (...) {
      failed_ = true;
      throw;
    }
  }

 private:
  // Relaxed: a color is written once, and says nothing about other memory.
  bool try_color(std::size_t v, std::size_t turn) {
    color_index* const colors = colors_;
    const std::size_t* const turns = turns_.data();
    const std::size_t priority = turn * block_size + v % block_size;
    bool waits = false;
    const color_index color = first_fit(graph_, reach_, v, [&](std::size_t u) {
      const bool earlier = turns[u / block_size] * block_size + u % block_size < priority;
      const color_index seen = std::atomic_ref(colors[u]).load(std::memory_order_relaxed);
      waits |= earlier & (seen == no_color);
      return seen | (earlier ? 0 : no_color);
    });
    if (!waits) std::atomic_ref(colors[v]).store(color, std::memory_order_relaxed);
    return !waits;
  }

  const graph_rows& graph_;
  distance reach_;
  color_index* colors_;
  coloring_order order_;
  std::vector<std::size_t> turns_;  // of each block
  std::atomic<std::size_t> next_turn_{0};
  std::atomic<bool> failed_{false};
};

}  // namespace

graph_survey survey_in_parallel(const graph_rows& graph) {
  if (!worth_sharing(graph)) return survey_rows(graph, 0, graph.size());
  std::vector<graph_survey> parts((graph.size() + block_size - 1) / block_size);
  parallel_for(parts.size(), [&](std::size_t part, unsigned /*lane*/) {
    parts[part] =
        survey_rows(graph, part * block_size, std::min(graph.size(), (part + 1) * block_size));
  });
  graph_survey whole;
  for (const graph_survey& part : parts) whole.add(part);
  return whole;
}

bool color_in_parallel(const graph_rows& graph, distance reach, color_index* colors) {
  if (!worth_sharing(graph)) return false;
  shared_coloring coloring(graph, reach, colors);
  run_parallel(thread_count(), [&](unsigned /*lane*/) { coloring.take_part(); });
  return true;
}

}  // namespace svs::detail
