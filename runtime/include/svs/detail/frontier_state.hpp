// A frontier's rounds, as both its own iterator and the chromatic executor step through them.
#pragma once

#include <cstddef>
#include <limits>
#include <stdexcept>
#include <svs/coloring.hpp>
#include <svs/detail/journal.hpp>
#include <svs/detail/multibag.hpp>

namespace svs::detail {

class frontier_state;

// Where one thread of the executor keeps the activations of the updates that it runs. Marks
// commute, so they need no journal.
struct frontier_lane {
  const frontier_state* owner = nullptr;
  vertex_marks* marks = nullptr;
  vertex_marks::bits* words = nullptr;  // copied from `marks`, like the limit
  std::size_t dense_limit = 0;
};

SVS_DETAIL_API inline constinit thread_local frontier_lane current_lane;

class frontier_state {
 public:
  explicit frontier_state(const coloring& given)
      : colors(given), size(given.vertex_count()), bags(*given.classes_) {}

  // The common cases of activate(), for any `v`. It runs once an edge, and every test in it shows.
  [[gnu::always_inline]] bool activate_quickly(unsigned long long v) {
    if (current_journal == loop_journal_) [[likely]] {
      if (v >= bags.marks.dense_limit()) [[unlikely]] {
        return false;
      }
      vertex_marks::mark_in(bags.marks.words(), v);
    } else {
      if (current_lane.owner != this || v >= current_lane.dense_limit) [[unlikely]] {
        return false;
      }
      vertex_marks::mark_in(current_lane.words, v);
    }
    return true;
  }

  // `v` is in range.
  void activate(std::size_t v) {
    if (current_journal == loop_journal_) return bags.marks.mark(v);
    if (current_lane.owner != this) return activate_in_order(v);
    current_lane.marks->mark(v);
  }

  // Precedes each update. `v` is the next vertex that waits, in the sequential order.
  [[gnu::always_inline]] void start(const int& v) {
    if (current_journal == loop_journal_) return static_cast<void>(start_next());
    if (current_lane.owner != this) return start_in_order(v);
    bags.look_ahead(v);
    current_lane.marks->unmark(graph_rows::index(v));
  }

  [[gnu::always_inline]] const int& start_next() {
    if (current_journal != nullptr) catch_up();
    return bags.start_next();
  }

  [[nodiscard]] bool in_loop() const { return in_loop_; }

  void open_loop() {
    if (in_loop_) raise<std::logic_error>("svs::frontier: a loop over it is already running");
    settle(this);
    in_loop_ = true;
    loop_journal_ = current_journal;
    round = 0;
  }

  // Between rounds.
  [[nodiscard]] bool has_round() const {
    settle(this);
    return round < round_limit && !bags.marks.empty();
  }

  void close_loop() {
    settle(this);
    forget_loop();
  }

  void forget_loop() {
    bags.abandon_round();
    loop_journal_ = nullptr;
    in_loop_ = false;
  }

  coloring colors;
  std::size_t size;
  multibag bags;
  long round = 0;
  long round_limit = std::numeric_limits<long>::max();

 private:
  void apply_activation(std::size_t v) { bags.marks.mark(v); }
  void apply_start(const int* v) { bags.start_until(v + 1); }

  [[gnu::noinline, gnu::cold]] void catch_up() const { settle(this); }
  [[gnu::noinline, gnu::cold]] void activate_in_order(std::size_t v) {
    add_in_order<&frontier_state::apply_activation>(*this, v);
  }
  [[gnu::noinline, gnu::cold]] void start_in_order(const int& v) {
    add_in_order<&frontier_state::apply_start>(*this, &v);
  }

  // The journal of the task that runs a loop over this frontier. That task has the frontier to
  // itself, so it need not defer anything.
  const journal* loop_journal_ = nullptr;
  bool in_loop_ = false;
};

}  // namespace svs::detail
