// The active vertices of a dynamic data-graph computation.
//
// A loop over a frontier runs rounds until no vertex is active. A round takes the vertices that
// were active when it began, by color and then by id. A vertex is pending from its activation until
// its update starts, and activating a pending vertex does nothing.
#pragma once

#include <concepts>
#include <cstddef>
#include <iterator>
#include <span>
#include <stdexcept>
#include <string>
#include <svs/coloring.hpp>
#include <svs/detail/frontier_state.hpp>
#include <utility>

namespace svs {
namespace detail {
struct frontier_access;
}  // namespace detail

class frontier {
 public:
  using value_type = int;
  class iterator;

  // No vertex is active at first. The graph is colored here, and not looked at again.
  template <detail::adjacency Graph>
  explicit frontier(Graph&& graph, distance reach = distance::one)
      : frontier(coloring(graph, reach)) {}

  template <detail::adjacency Graph, detail::color_list Colors>
  frontier(Graph&& graph, const Colors& colors, distance reach = distance::one)
      : frontier(coloring(graph, colors, reach)) {}

  explicit frontier(const coloring& colors) : state_(colors) {}

  // A copy has the same pending vertices, and is in no loop.
  frontier(const frontier& other) : state_(other.settled()) { state_.forget_loop(); }
  frontier& operator=(const frontier& other) {
    if (settled().in_loop()) {
      detail::raise<std::logic_error>("svs::frontier: assigned to during a loop over it");
    }
    state_ = frontier(other).state_;
    return *this;
  }
  ~frontier() { detail::settle(&state_); }

  template <std::integral Vertex>
  [[gnu::always_inline]] void activate(Vertex v) {
    if (!state_.activate_quickly(static_cast<unsigned long long>(v))) check_and_activate(v);
  }

  void activate_all() {
    detail::settle(&state_);
    state_.bags.marks.mark_all();
  }

  // Each loop, and one that is running, ends after this many rounds. Vertices that are active then
  // stay so for the next loop.
  void limit_rounds(long most) {
    if (most < 0) {
      detail::raise<std::invalid_argument>("svs::frontier::limit_rounds: the limit is " +
                                           std::to_string(most) + ", which is negative");
    }
    state_.round_limit = most;
  }

  // The rounds that the current or latest loop has completed: 0 during its first.
  [[nodiscard]] long round() const { return state_.round; }

  [[nodiscard]] bool empty() const {
    return settled().bags.round_is_over() && state_.bags.marks.empty();
  }

  [[nodiscard]] std::size_t pending() const {
    const detail::multibag& bags = settled().bags;
    std::size_t count = bags.marks.count();
    bags.for_each_waiting([&](std::size_t v) { count += bags.marks.has(v) ? 0U : 1U; });
    return count;
  }

  [[nodiscard]] const coloring& colors() const { return state_.colors; }

  // A loop that ends early leaves the rest of its round pending.
  [[nodiscard]] iterator begin();
  [[nodiscard]] std::default_sentinel_t end() const { return {}; }

 private:
  friend struct detail::frontier_access;

  const detail::frontier_state& settled() const {
    detail::settle(&state_);
    return state_;
  }

  template <class Vertex>
  [[gnu::noinline]] void check_and_activate(Vertex v) {
    if (!detail::names_vertex(v, state_.size)) refuse(v);
    state_.activate(static_cast<std::size_t>(v));
  }

  template <class Vertex>
  [[noreturn, gnu::noinline, gnu::cold]] void refuse(Vertex v) const {
    detail::no_such_vertex("svs::frontier::activate", std::to_string(v), state_.size);
  }

  detail::frontier_state state_;
};

class frontier::iterator {
 public:
  using value_type = int;
  using difference_type = std::ptrdiff_t;

  iterator(iterator&& other) noexcept
      : state_(std::exchange(other.state_, nullptr)), vertex_(other.vertex_) {}
  iterator& operator=(iterator&& other) noexcept {
    std::swap(state_, other.state_);
    std::swap(vertex_, other.vertex_);
    return *this;
  }
  ~iterator() {
    if (state_ != nullptr) state_->close_loop();
  }

  const int& operator*() const { return *vertex_; }

  iterator& operator++() {
    if (!state_->bags.waiting().empty() || next_bag(*state_)) {
      vertex_ = &state_->start_next();
    } else {
      std::exchange(state_, nullptr)->close_loop();
    }
    return *this;
  }
  void operator++(int) { ++*this; }

  bool operator==(std::default_sentinel_t /*end*/) const { return state_ == nullptr; }

 private:
  friend class frontier;

  explicit iterator(detail::frontier_state& state) : state_(&state) { state.open_loop(); }

  [[gnu::noinline]] static bool next_bag(detail::frontier_state& state) {
    if (state.bags.open_next_bag()) return true;
    if (!state.bags.colors().empty()) ++state.round;
    if (!state.has_round()) return false;
    state.bags.collect();
    return state.bags.open_next_bag();
  }

  detail::frontier_state* state_;  // null once the loop has ended
  const int* vertex_ = nullptr;
};

inline frontier::iterator frontier::begin() {
  iterator first(state_);
  ++first;
  return first;
}

}  // namespace svs
