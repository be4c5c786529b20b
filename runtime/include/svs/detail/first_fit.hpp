// The colors of a graph: each vertex takes the least color that no earlier vertex near it has.
// Jones-Plassmann coloring with the same order as its priority gives the same colors, so the
// sequential build and the runtime library agree.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <svs/detail/graph_rows.hpp>
#include <vector>

namespace svs {

// How far apart vertices of one color are kept: not neighbors, or with no neighbor in common
// either.
enum class distance : std::uint8_t { one, two };

namespace detail {

using color_index = std::uint32_t;
inline constexpr color_index no_color = ~color_index{0};

// The priority of the vertices. Within a block they come in the order of their ids, which reads
// the adjacency as a stream. Blocks come in a scattered order, so that those in progress at one
// time are far apart even in a mesh or a path.
class coloring_order {
 public:
  static constexpr std::size_t block_size = 4096;

  explicit coloring_order(std::size_t vertices)
      : vertices_(vertices), blocks_((vertices + block_size - 1) / block_size) {
    stride_ = blocks_ * 618 / 1000;  // the golden section spreads any run of turns evenly
    while (std::gcd(stride_, blocks_) > 1) ++stride_;
  }

  [[nodiscard]] std::size_t blocks() const { return blocks_; }
  [[nodiscard]] std::size_t first(std::size_t turn) const {
    return turn * stride_ % blocks_ * block_size;
  }
  [[nodiscard]] std::size_t last(std::size_t turn) const {
    return std::min(vertices_, first(turn) + block_size);
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t turn = 0; turn < blocks_; ++turn) {
      for (std::size_t v = first(turn), end = last(turn); v < end; ++v) visit(v);
    }
  }

 private:
  std::size_t vertices_;
  std::size_t blocks_;
  std::size_t stride_;
};

// The least color that `color_of` gives for no vertex within `reach` of `v`.
template <class ColorOf>
color_index first_fit(const graph_rows& graph, distance reach, std::size_t v, ColorOf color_of) {
  const auto for_each_near = [&](auto visit) {
    for (const int w : graph[v]) {
      visit(color_of(graph_rows::index(w)));
      if (reach == distance::one) continue;
      for (const int u : graph[graph_rows::index(w)]) visit(color_of(graph_rows::index(u)));
    }
  };
  std::uint64_t low = 0;
  std::size_t near = 0;
  for_each_near([&](color_index color) {
    low |= std::uint64_t{color < 64} << (color % 64);
    ++near;
  });
  if (~low != 0) return static_cast<color_index>(std::countr_one(low));

  std::vector<bool> taken(near + 1);
  for_each_near([&](color_index color) {
    if (color < near) taken[color] = true;
  });
  return static_cast<color_index>(std::find(taken.begin(), taken.end(), false) - taken.begin());
}

// The colors in use at a vertex and its neighbors, as 64-bit words of which only those with a
// member are stored: a leaf of a hub may have color 1,000,000.
class color_set {
 public:
  [[nodiscard]] std::size_t full_words() const { return full_words_; }

  [[nodiscard]] std::uint64_t word_at(std::size_t index) const {
    if (index == 0) return low_;
    const std::size_t place = place_of(index);
    return place < high_.size() && high_[place].index == index ? high_[place].bits : 0;
  }

  void insert(color_index color) {
    const std::size_t index = color / 64;
    const std::uint64_t bit = std::uint64_t{1} << (color % 64);
    if (index == 0) {
      low_ |= bit;
    } else if (const std::size_t place = place_of(index); word_at(index) != 0) {
      high_[place].bits |= bit;
    } else {
      high_.insert(high_.begin() + static_cast<std::ptrdiff_t>(place), {index, bit});
    }
    while (~word_at(full_words_) == 0) ++full_words_;
  }

 private:
  struct entry {
    std::size_t index;
    std::uint64_t bits;
  };

  [[nodiscard]] std::size_t place_of(std::size_t index) const {
    const auto before = [&](const entry& e) { return e.index < index; };
    return static_cast<std::size_t>(std::partition_point(high_.begin(), high_.end(), before) -
                                    high_.begin());
  }

  std::uint64_t low_ = 0;
  std::size_t full_words_ = 0;
  std::vector<entry> high_;
};

// First fit at distance two without walking paths of two edges, of which a hub has quadratically
// many.
inline void color_around_hubs(const graph_rows& graph, color_index* colors) {
  std::vector<color_set> around(graph.size());
  coloring_order(graph.size()).for_each([&](std::size_t v) {
    const auto for_each_set = [&](auto visit) {
      visit(around[v]);
      for (const int w : graph[v]) visit(around[graph_rows::index(w)]);
    };
    std::size_t index = 0;
    for_each_set([&](const color_set& set) { index = std::max(index, set.full_words()); });
    std::uint64_t taken = 0;
    for (;; ++index, taken = 0) {
      for_each_set([&](const color_set& set) { taken |= set.word_at(index); });
      if (~taken != 0) break;
    }
    colors[v] =
        static_cast<color_index>(index * 64) + static_cast<color_index>(std::countr_one(taken));
    for_each_set([&](color_set& set) { set.insert(colors[v]); });
  });
}

inline bool has_hubs(const graph_rows& graph) {
  constexpr double paths_for_each_edge = 16;
  double excess = 0;
  for (std::size_t v = 0; v < graph.size(); ++v) {
    const auto degree = static_cast<double>(graph[v].size());
    excess += degree * (degree - paths_for_each_edge);
  }
  return excess > 0;
}

// Null in the sequential build. False, with nothing colored, where threads would not pay.
[[gnu::weak]] SVS_DETAIL_API bool color_in_parallel(const graph_rows& graph, distance reach,
                                                    color_index* colors);

inline std::vector<color_index> color_graph(const graph_rows& graph, distance reach) {
  std::vector<color_index> result(graph.size(), no_color);
  color_index* const colors = result.data();
  if (reach == distance::two && has_hubs(graph)) {
    color_around_hubs(graph, colors);
  } else if (&color_in_parallel == nullptr || !color_in_parallel(graph, reach, colors)) {
    coloring_order(graph.size()).for_each([&](std::size_t v) {
      colors[v] = first_fit(graph, reach, v, [=](std::size_t u) { return colors[u]; });
    });
  }
  return result;
}

}  // namespace detail
}  // namespace svs
