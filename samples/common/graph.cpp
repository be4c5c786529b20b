#include "graph.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "harness.hpp"

namespace sample {
namespace {

edge_list without_edges(int vertices) {
  if (vertices < 1) throw input_error("a graph needs at least one vertex");
  edge_list list;
  list.ids.resize(vertices);
  std::iota(list.ids.begin(), list.ids.end(), 0);
  list.directed = false;
  return list;
}

}  // namespace

int edge_list::vertex_with_id(long long id) const {
  const auto found = std::lower_bound(ids.begin(), ids.end(), id);
  if (found == ids.end() || *found != id) {
    throw input_error("the graph has no vertex " + std::to_string(id));
  }
  return static_cast<int>(found - ids.begin());
}

edge_list power_law_graph(int vertices, int degree, std::uint64_t seed) {
  edge_list list = without_edges(vertices);
  random draw(seed);
  for (int v = 1; v < vertices; ++v) {
    const std::size_t older = list.edges.size();
    for (int i = 0; i < std::min(degree, v); ++i) {
      int target = 0;
      if (older > 0) {
        // Either end of a random edge is a vertex drawn in proportion to its degree.
        const edge& drawn = list.edges[draw.next() % older];
        target = draw.below(2) == 0 ? drawn.from : drawn.to;
      }
      list.edges.push_back({v, target, 1.0 + draw.below(1000)});
    }
  }
  return list;
}

edge_list road_graph(int vertices, std::uint64_t seed) {
  constexpr int longest_side = 46340;  // its square still fits an int
  const int side =
      std::min(static_cast<int>(std::ceil(std::sqrt(std::max(vertices, 0)))), longest_side);
  edge_list list = without_edges(side * side);
  random draw(seed);
  const auto maybe_join = [&](int from, int to, int percent) {
    if (draw.below(100) < percent) list.edges.push_back({from, to, 100.0 + draw.below(901)});
  };
  for (int v = 0; v < side * side; ++v) {
    const int row = v / side, column = v % side;
    // The first row and column are whole, so that a search from vertex 0 is never shut in.
    if (column + 1 < side) maybe_join(v, v + 1, row == 0 ? 100 : 80);
    if (row + 1 < side) maybe_join(v, v + side, column == 0 ? 100 : 80);
    if (column + 1 < side && row + 1 < side) maybe_join(v, v + side + 1, 5);
  }
  return list;
}

edge_list undirected(edge_list list) {
  std::vector<edge>& edges = list.edges;
  std::erase_if(edges, [](const edge& e) { return e.from == e.to; });
  for (edge& e : edges) {
    if (e.from > e.to) std::swap(e.from, e.to);
  }
  std::sort(edges.begin(), edges.end(), [](const edge& a, const edge& b) {
    return std::tie(a.from, a.to, a.weight) < std::tie(b.from, b.to, b.weight);
  });
  const auto same_ends = [](const edge& a, const edge& b) {
    return a.from == b.from && a.to == b.to;
  };
  edges.erase(std::unique(edges.begin(), edges.end(), same_ends), edges.end());
  list.directed = false;
  return list;
}

graph::graph(const edge_list& list) : first_(list.ids.size() + 1) {
  const auto for_each_arc = [&](auto visit) {
    for (const edge& e : list.edges) {
      visit(e.from, e.to, e.weight);
      if (!list.directed && e.from != e.to) visit(e.to, e.from, e.weight);
    }
  };
  for_each_arc([&](int from, int, double) { ++first_[from + 1]; });
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  targets_.resize(first_.back());
  weights_.resize(first_.back());
  std::vector<std::size_t> next = first_;
  for_each_arc([&](int from, int to, double weight) {
    targets_[next[from]] = to;
    weights_[next[from]++] = weight;
  });
}

std::vector<std::span<const int>> graph::rows() const {
  std::vector<std::span<const int>> result(vertices());
  for (int v = 0; v < vertices(); ++v) result[v] = neighbors(v);
  return result;
}

}  // namespace sample
