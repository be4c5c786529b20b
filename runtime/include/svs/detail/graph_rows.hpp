// One form for every kind of adjacency, so that the coloring is compiled once and the runtime
// library can share its work.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <svs/csr_view.hpp>
#include <svs/detail/access.hpp>
#include <svs/detail/raise_text.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace svs::detail {

template <class Integer>
constexpr bool names_vertex(Integer v, std::size_t vertices) {
  return static_cast<unsigned long long>(v) < vertices;
}

[[noreturn]] inline void no_such_neighbor(std::size_t v, const std::string& neighbor,
                                          std::size_t vertices) {
  raise<std::out_of_range>("svs::coloring: vertex " + std::to_string(v) + " has the neighbor " +
                           neighbor + ", which is out of range in a graph of " +
                           std::to_string(vertices) + " vertices");
}

template <class Graph>
concept adjacency = std::ranges::random_access_range<Graph&> || requires(Graph& graph) {
  graph[std::size_t{0}];
  graph.size();
};

template <class Graph>
inline constexpr bool is_csr_view = false;
template <class Offset, class Target>
inline constexpr bool is_csr_view<csr_view<Offset, Target>> = true;

template <class Graph>
std::size_t count_rows(Graph& graph) {
  if constexpr (std::ranges::random_access_range<Graph&>) {
    return static_cast<std::size_t>(std::ranges::distance(graph));
  } else {
    return static_cast<std::size_t>(graph.size());
  }
}

template <class Graph>
decltype(auto) row_of(Graph& graph, std::size_t v) {
  if constexpr (std::ranges::random_access_range<Graph&>) {
    return *(std::ranges::begin(graph) + static_cast<std::ranges::range_difference_t<Graph&>>(v));
  } else {
    return graph[v];
  }
}

// Roughly where each vertex's neighbor list lay. It serves only to prefetch, so the graph may have
// gone, and a list that lies far from the others may be misplaced.
class list_places {
 public:
  template <class Graph>
  static list_places of(Graph& graph) {
    list_places places;
    places.offsets_.resize(count_rows(graph));
    if constexpr (std::ranges::contiguous_range<decltype(row_of(graph, 0))&>) {
      // From the back, since a hub's list is seldom last, and may be mapped apart from the heap.
      for (std::size_t v = places.offsets_.size(); v-- > 0;) {
        auto&& row = row_of(graph, v);
        const auto address = reinterpret_cast<std::uintptr_t>(std::ranges::data(row));
        places.neighbors_ += static_cast<std::size_t>(std::ranges::distance(row));
        if (places.base_ == 0) places.base_ = address - address % unit;
        places.offsets_[v] = static_cast<std::int32_t>((address - places.base_) / unit);
      }
    }
    return places;
  }

  // Zero unless the lists are arrays.
  [[nodiscard]] std::size_t mean_length() const { return neighbors_ / (offsets_.size() + 1); }

  // How many updates ahead to prefetch: about one trip to memory.
  static constexpr int lookahead = 8;

  [[gnu::always_inline]] void prefetch(int v) const {
    const std::uintptr_t list =
        base_ + static_cast<std::uintptr_t>(offsets_[static_cast<std::size_t>(v)]) * unit;
    __builtin_prefetch(reinterpret_cast<const void*>(list));
    __builtin_prefetch(reinterpret_cast<const void*>(list + 64 - unit));
  }

 private:
  static constexpr std::uintptr_t unit = 8;

  std::uintptr_t base_ = 0;
  std::size_t neighbors_ = 0;
  std::vector<std::int32_t> offsets_;
};

// Neighbor lists that any thread may read. They are the user's own where those are plain arrays
// of 32-bit integers, and otherwise a copy: a view may run code that is not safe to share.
class graph_rows {
 public:
  template <class Graph, class Target>
  graph_rows(Graph& graph, Target target) : size_(count_rows(graph)) {
    if (size_ > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
      raise<std::length_error>("svs::coloring: " + std::to_string(size_) +
                               " vertices are more than an int can number");
    }
    if constexpr (std::is_same_v<Target, std::identity> && holds_plain_rows<Graph>()) {
      borrowed_ = std::addressof(graph);
      borrow_row_ = [](const void* source, std::size_t v) {
        auto&& row = row_of(*static_cast<Graph*>(const_cast<void*>(source)), v);
        return std::span(reinterpret_cast<const int*>(std::ranges::data(row)),
                         static_cast<std::size_t>(std::ranges::size(row)));
      };
    } else {
      copy(graph, target);
    }
  }

  [[nodiscard]] std::size_t size() const { return size_; }

  std::span<const int> operator[](std::size_t v) const {
    if (borrowed_ != nullptr) return borrow_row_(borrowed_, v);
    return {targets_.data() + offsets_[v], targets_.data() + offsets_[v + 1]};
  }

  // Lists every edge at both of its ends.
  void add_reverse_edges() {
    std::vector<std::size_t> offsets(size_ + 1);
    for_each_edge([&](int from, int to) { ++offsets[index(from)], ++offsets[index(to)]; });
    for (std::size_t v = 0; v < size_; ++v) offsets[v + 1] += offsets[v];
    std::vector<int> targets(offsets[size_]);
    for_each_edge([&](int from, int to) {
      targets[--offsets[index(from)]] = to;
      targets[--offsets[index(to)]] = from;
    });
    offsets_ = std::move(offsets);
    targets_ = std::move(targets);
    borrowed_ = nullptr;
  }

  static std::size_t index(int v) { return static_cast<std::size_t>(v); }

 private:
  template <class Graph>
  static constexpr bool holds_plain_rows() {
    using row = decltype(row_of(std::declval<Graph&>(), 0))&;
    if constexpr (std::ranges::contiguous_range<row> && std::ranges::sized_range<row>) {
      using neighbor = std::ranges::range_value_t<row>;
      return (std::is_same_v<neighbor, int> || std::is_same_v<neighbor, unsigned>) &&
             (std::ranges::contiguous_range<Graph&> || is_csr_view<std::remove_const_t<Graph>>);
    } else {
      return false;
    }
  }

  template <class Graph, class Target>
  void copy(Graph& graph, Target target) {
    offsets_.reserve(size_ + 1);
    offsets_.push_back(0);
    for (std::size_t v = 0; v < size_; ++v) {
      for (auto&& edge : row_of(graph, v)) {
        const auto u = [&] {
          if constexpr (std::is_member_object_pointer_v<Target>) {
            return edge.*target;
          } else {
            return target(edge);
          }
        }();
        static_assert(std::is_integral_v<decltype(u)>,
                      "a neighbor must be an integer; for an edge with data, name its target, as "
                      "in svs::coloring(graph, svs::distance::one, &edge::to)");
        if (!names_vertex(u, size_)) no_such_neighbor(v, std::to_string(u), size_);
        targets_.push_back(static_cast<int>(u));
      }
      offsets_.push_back(targets_.size());
    }
  }

  template <class Visit>
  void for_each_edge(Visit visit) const {
    for (std::size_t v = 0; v < size_; ++v) {
      for (const int u : (*this)[v]) visit(static_cast<int>(v), u);
    }
  }

  std::size_t size_;
  const void* borrowed_ = nullptr;
  std::span<const int> (*borrow_row_)(const void*, std::size_t) = nullptr;
  std::vector<std::size_t> offsets_;
  std::vector<int> targets_;
};

// What one pass over some of the rows shows. Surveys of different rows add up in any order.
struct graph_survey {
  static constexpr std::size_t none = std::numeric_limits<std::size_t>::max();

  // Each edge adds a hash of its ends, and its reverse takes that away. Should a directed graph
  // sum to zero by chance, two neighbors may share a color, which costs speed alone: the executor
  // trusts footprints, not edges.
  std::uint64_t imbalance = 0;
  std::size_t first_bad_row = none;

  void add(const graph_survey& more) {
    imbalance += more.imbalance;
    if (more.first_bad_row < first_bad_row) first_bad_row = more.first_bad_row;
  }
};

inline graph_survey survey_rows(const graph_rows& graph, std::size_t first, std::size_t last) {
  const auto hash = [](std::uint64_t from, std::uint64_t to) {
    const std::uint64_t bits = (from << 32 | to) * 0x9e3779b97f4a7c15;
    return (bits ^ bits >> 32) * bits;
  };
  std::uint64_t imbalance = 0;
  for (std::size_t v = first; v < last; ++v) {
    for (const int neighbor : graph[v]) {
      const std::size_t u = graph_rows::index(neighbor);
      if (u >= graph.size()) return {0, v};
      imbalance += hash(v, u) - hash(u, v);
    }
  }
  return {imbalance, graph_survey::none};
}

// Null in the sequential build, which links nothing.
[[gnu::weak]] SVS_DETAIL_API graph_survey survey_in_parallel(const graph_rows& graph);

// Checks every neighbor's range, and makes a directed graph symmetric: an update that reads along
// an edge conflicts with the update at its other end, whichever way the edge points.
inline void make_undirected(graph_rows& graph) {
  const graph_survey survey = &survey_in_parallel != nullptr ? survey_in_parallel(graph)
                                                             : survey_rows(graph, 0, graph.size());
  if (survey.first_bad_row != graph_survey::none) {
    for (const int u : graph[survey.first_bad_row]) {
      if (!names_vertex(u, graph.size())) {
        no_such_neighbor(survey.first_bad_row, std::to_string(u), graph.size());
      }
    }
  }
  if (survey.imbalance != 0) graph.add_reverse_edges();
}

}  // namespace svs::detail
