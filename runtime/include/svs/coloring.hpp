// A coloring of a graph's vertices: the order in which a frontier's round runs them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <svs/detail/first_fit.hpp>
#include <svs/detail/graph_rows.hpp>
#include <svs/detail/raise_text.hpp>
#include <utility>
#include <vector>

namespace svs {
namespace detail {

class frontier_state;

template <class Colors>
concept color_list = std::ranges::input_range<const Colors&> &&
                     std::is_integral_v<std::ranges::range_value_t<const Colors&>>;

[[noreturn]] inline void no_such_vertex(const char* where, const std::string& v,
                                        std::size_t vertices) {
  raise<std::out_of_range>(std::string(where) + ": vertex " + v +
                           " is out of range in a graph of " + std::to_string(vertices) +
                           " vertices");
}

// Colors run from 0 with no gap. Those of color `c` are `order[first[c]]` up to `order[first[c +
// 1]]`, in ascending order.
struct color_classes {
  color_classes(std::vector<color_index> colors, list_places places)
      : color(std::move(colors)), first(1), order(color.size()), lists(std::move(places)) {
    for (const color_index c : color) {
      if (c + std::size_t{2} > first.size()) first.resize(c + std::size_t{2});
      ++first[c];
    }
    std::partial_sum(first.begin(), first.end(), first.begin());
    for (std::size_t v = color.size(); v-- > 0;) order[--first[color[v]]] = static_cast<int>(v);
  }

  [[nodiscard]] std::size_t count() const { return first.size() - 1; }
  [[nodiscard]] std::span<const int> members(std::size_t c) const {
    return {order.data() + first[c], order.data() + first[c + 1]};
  }

  std::vector<color_index> color;
  std::vector<std::uint32_t> first;
  std::vector<int> order;
  list_places lists;
};

// Checks a user's colors, and closes the gaps between them.
template <class Color>
std::vector<color_index> adopt_colors(const graph_rows& graph, distance reach,
                                      const std::vector<Color>& given) {
  if (given.size() != graph.size()) {
    raise<std::invalid_argument>("svs::coloring: " + std::to_string(given.size()) +
                                 " colors were given for " + std::to_string(graph.size()) +
                                 " vertices");
  }
  std::vector<Color> palette = given;
  std::sort(palette.begin(), palette.end());
  palette.erase(std::unique(palette.begin(), palette.end()), palette.end());
  std::vector<color_index> colors(given.size());
  for (std::size_t v = 0; v < given.size(); ++v) {
    const auto place = std::lower_bound(palette.begin(), palette.end(), given[v]);
    colors[v] = static_cast<color_index>(place - palette.begin());
  }

  const auto clash = [&](std::size_t a, std::size_t b, const std::string& relation) {
    raise<std::invalid_argument>("svs::coloring: vertices " + std::to_string(a) + " and " +
                                 std::to_string(b) + " both have color " +
                                 std::to_string(given[a]) + ", but " + relation);
  };
  struct sighting {
    std::size_t around = graph_survey::none;
    std::size_t vertex = 0;
  };
  std::vector<sighting> latest(palette.size());
  for (std::size_t v = 0; v < graph.size(); ++v) {
    for (const int neighbor : graph[v]) {
      const std::size_t u = graph_rows::index(neighbor);
      if (u != v && colors[u] == colors[v]) clash(v, u, "are neighbors");
      if (reach == distance::one) continue;
      sighting& seen = latest[colors[u]];
      if (seen.around == v && seen.vertex != u) {
        clash(seen.vertex, u, "share the neighbor " + std::to_string(v));
      }
      seen = {v, u};
    }
  }
  return colors;
}

}  // namespace detail

// It never changes and keeps no reference to the graph. Copies share one table, so any number of
// frontiers can use it at the cost of one.
//
// A graph is a random-access range of neighbor ranges, or anything else with size() and operator[].
class coloring {
 public:
  // `target` gives the vertex that an element of a neighbor range stands for: a function, or a
  // pointer to a data member.
  template <detail::adjacency Graph, class Target = std::identity>
  explicit coloring(Graph&& graph, distance reach = distance::one, Target target = {})
      : classes_(share(graph, detail::color_graph(undirected(graph, target), reach))) {}

  // Takes one integer for each vertex, and runs lower ones first.
  template <detail::adjacency Graph, detail::color_list Colors, class Target = std::identity>
  coloring(Graph&& graph, const Colors& colors, distance reach = distance::one, Target target = {})
      : classes_(
            share(graph, detail::adopt_colors(undirected(graph, target), reach, listed(colors)))) {}

  // With no move constructor, a coloring is never left empty.
  coloring(const coloring&) = default;
  coloring& operator=(const coloring&) = default;

  [[nodiscard]] std::size_t vertex_count() const { return classes_->color.size(); }
  [[nodiscard]] int color_count() const { return static_cast<int>(classes_->count()); }

  template <std::integral Vertex>
  [[nodiscard]] int color_of(Vertex v) const {
    if (!detail::names_vertex(v, vertex_count())) {
      detail::no_such_vertex("svs::coloring::color_of", std::to_string(v), vertex_count());
    }
    return static_cast<int>(classes_->color[static_cast<std::size_t>(v)]);
  }

  // Every vertex, by color and then by id: the order of a round.
  [[nodiscard]] std::span<const int> vertices() const { return classes_->order; }

  [[nodiscard]] std::span<const int> vertices(int color) const {
    if (color < 0 || color >= color_count()) {
      detail::raise<std::out_of_range>("svs::coloring::vertices: color " + std::to_string(color) +
                                       " is out of range among " + std::to_string(color_count()) +
                                       " colors");
    }
    return classes_->members(static_cast<std::size_t>(color));
  }

 private:
  friend class detail::frontier_state;

  template <class Graph>
  static std::shared_ptr<const detail::color_classes> share(
      Graph& graph, std::vector<detail::color_index> colors) {
    return std::make_shared<detail::color_classes>(std::move(colors),
                                                   detail::list_places::of(graph));
  }

  template <class Graph, class Target>
  static detail::graph_rows undirected(Graph& graph, Target target) {
    detail::graph_rows rows(graph, target);
    detail::make_undirected(rows);
    return rows;
  }

  template <class Colors>
  static auto listed(const Colors& colors) {
    // Promoted, since vector<bool> is no array.
    std::vector<decltype(+std::ranges::range_value_t<const Colors&>{})> list;
    for (const auto color : colors) list.push_back(color);
    return list;
  }

  std::shared_ptr<const detail::color_classes> classes_;
};

}  // namespace svs
