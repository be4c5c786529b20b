// The active vertices of a frontier: marks for the next round, and one bag for each color of this
// one. Every operation costs in proportion to the vertices that it handles, not to the graph.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <svs/coloring.hpp>
#include <vector>

namespace svs::detail {

// A set of vertices as a bitmap, which stays in cache beside the user's data, with a log of the
// words in use. A *dense* set has logged every word beforehand, so that marking is one instruction.
class vertex_marks {
 public:
  // Not std::uint64_t, whose stores the compiler must assume to change any size_t.
  using bits = unsigned long long;

  explicit vertex_marks(std::size_t vertices)
      : size_(vertices),
        words_((vertices + 63) / 64),
        logged_(words_.size()),
        log_(words_.size()) {}

  // Vertices below this may be marked with mark_in(): all of them if dense, and otherwise none.
  [[nodiscard]] std::size_t dense_limit() const { return dense_limit_; }
  [[nodiscard]] bool dense() const { return dense_limit_ != 0; }
  bits* words() { return words_.data(); }
  static void mark_in(bits* words, std::size_t v) { words[v / 64] |= bits{1} << (v % 64); }

  void make_dense() {
    if (dense()) return;
    std::fill(logged_.begin(), logged_.end(), logged::yes);
    std::iota(log_.begin(), log_.end(), 0U);
    log_size_ = log_.size();
    dense_limit_ = size_;
  }

  // Of an empty set. Walking every word must cost little beside `updates` updates.
  void expect(std::size_t updates) {
    if (updates * 4 >= words_.size()) return make_dense();
    if (!dense()) return;
    dense_limit_ = 0;
    clear();
  }

  void mark(std::size_t v) { mark_word(v / 64, bits{1} << (v % 64)); }
  void unmark(std::size_t v) { words_[v / 64] &= ~(bits{1} << (v % 64)); }
  [[nodiscard]] bool has(std::size_t v) const { return (words_[v / 64] >> (v % 64) & 1) != 0; }

  void mark_word(std::size_t index, bits more) {
    const bits old = words_[index];
    words_[index] = old | more;
    if (old == 0 && logged_[index] == logged::no) [[unlikely]] {
      logged_[index] = logged::yes;
      log_[log_size_++] = static_cast<std::uint32_t>(index);
    }
  }

  void mark_all() {
    make_dense();
    std::fill(words_.begin(), words_.end(), ~bits{0});
    if (size_ % 64 != 0) words_.back() >>= 64 - size_ % 64;
  }

  // Every word that has a mark, and some that had one.
  [[nodiscard]] std::span<const std::uint32_t> log() const { return {log_.data(), log_size_}; }

  void sort_log() {
    if (dense()) return;
    // A scan costs less than a sort once a few percent of the words are in use.
    if (log_size_ * 32 < words_.size()) {
      std::sort(log_.data(), log_.data() + log_size_);
      return;
    }
    std::size_t place = 0;
    for (std::size_t index = 0; place < log_size_; ++index) {
      log_[place] = static_cast<std::uint32_t>(index);
      place += logged_[index] == logged::yes ? 1 : 0;
    }
  }

  template <class Visit>
  void for_each_in(std::span<const std::uint32_t> indexes, Visit visit) const {
    for (const std::size_t index : indexes) {
      for (bits rest = words_[index]; rest != 0; rest &= rest - 1) {
        visit(index * 64 + static_cast<std::size_t>(std::countr_zero(rest)));
      }
    }
  }

  [[nodiscard]] std::size_t count() const {
    std::size_t total = 0;
    for (const std::size_t index : log()) {
      total += static_cast<std::size_t>(std::popcount(words_[index]));
    }
    return total;
  }

  [[nodiscard]] bool empty() const {
    return std::all_of(log_.data(), log_.data() + log_size_,
                       [&](std::size_t index) { return words_[index] == 0; });
  }

  void clear() {
    if (dense()) return std::fill(words_.begin(), words_.end(), 0);
    for (const std::size_t index : log()) {
      words_[index] = 0;
      logged_[index] = logged::no;
    }
    log_size_ = 0;
  }

  void take_from(vertex_marks& other) {
    if (other.dense()) {
      make_dense();
      std::transform(words_.begin(), words_.end(), other.words_.begin(), words_.begin(),
                     std::bit_or<>());
    } else {
      for (const std::size_t index : other.log()) mark_word(index, other.words_[index]);
    }
    other.clear();
  }

 private:
  enum class logged : std::uint8_t { no, yes };

  std::size_t size_;
  std::size_t dense_limit_ = 0;
  std::vector<bits> words_;
  std::vector<logged> logged_;
  std::vector<std::uint32_t> log_;
  std::size_t log_size_ = 0;
};

// A vertex is pending from its activation until its update starts. Activating only marks it, and
// starting unmarks it, so a mark made while it still waits in its bag has no effect.
class multibag {
 public:
  explicit multibag(const color_classes& classes)
      : marks(classes.color.size()),
        classes_(&classes),
        slots_(classes.color.size() + std::size_t{list_places::lookahead}),
        fill_(classes.first.begin(), classes.first.end() - 1) {
    colors_.reserve(classes.count());
  }

  [[nodiscard]] const color_classes& classes() const { return *classes_; }

  [[nodiscard]] std::size_t round_size() const { return round_size_; }

  // The colors that have a bag in this round, ascending, and the bag of one, ascending too.
  [[nodiscard]] std::span<const color_index> colors() const { return colors_; }
  [[nodiscard]] std::span<const int> bag(color_index color) const {
    return {slots_.data() + classes_->first[color], slots_.data() + fill_[color]};
  }

  // Moves the marked vertices into the bags.
  void collect() {
    collect_by([&](int* slots, std::uint32_t* fill, std::vector<color_index>& colors) {
      const color_index* const color_of = classes_->color.data();
      const std::uint32_t* const first = classes_->first.data();
      marks.for_each_in(marks.log(), [&](std::size_t v) {
        const color_index color = color_of[v];
        const std::uint32_t slot = fill[color]++;
        slots[slot] = static_cast<int>(v);
        if (slot == first[color]) colors.push_back(color);
      });
      std::sort(colors.begin(), colors.end());
    });
  }

  // The same, where `distribute` fills the bags from the sorted log.
  template <class Distribute>
  void collect_by(Distribute distribute) {
    empty_bags();
    marks.sort_log();
    distribute(slots_.data(), fill_.data(), colors_);
    round_size_ = 0;
    for (const color_index color : colors_) round_size_ += bag(color).size();
    marks.clear();
    marks.expect(round_size_);
  }

  // Goes on to the round's next bag, if there is one.
  bool open_next_bag() {
    if (opened_ == colors_.size()) return false;
    const color_index color = colors_[opened_++];
    next_ = classes_->first[color];
    end_ = fill_[color];
    return true;
  }

  [[nodiscard]] color_index open_color() const { return colors_[opened_ - 1]; }

  // The vertices of the open bag whose updates have not started.
  [[nodiscard]] std::span<const int> waiting() const {
    return {slots_.data() + next_, slots_.data() + end_};
  }

  // A color's vertices lie too far apart for the processor to see their neighbor lists as a stream,
  // and nearly every update starts by waiting for its own. `v` is a place in a bag.
  [[gnu::always_inline]] void look_ahead(const int& v) const {
    classes_->lists.prefetch((&v)[list_places::lookahead]);
  }

  const int& start_next() {
    const int& v = slots_[next_++];
    look_ahead(v);
    marks.unmark(graph_rows::index(v));
    return v;
  }

  // `end` is a place in the open bag.
  void start_until(const int* end) {
    while (slots_.data() + next_ < end) start_next();
  }

  // For vertices that were unmarked by other means.
  void skip(std::size_t count) { next_ += count; }

  template <class Visit>
  void for_each_waiting(Visit visit) const {
    for (const int v : waiting()) visit(graph_rows::index(v));
    for (const color_index color : colors().subspan(opened_)) {
      for (const int v : bag(color)) visit(graph_rows::index(v));
    }
  }

  [[nodiscard]] bool round_is_over() const { return next_ == end_ && opened_ == colors_.size(); }

  // Ends a round early. What has not started stays pending.
  void abandon_round() noexcept {
    for_each_waiting([&](std::size_t v) { marks.mark(v); });
    empty_bags();
  }

  vertex_marks marks;

 private:
  void empty_bags() {
    for (const color_index color : colors_) fill_[color] = classes_->first[color];
    colors_.clear();
    opened_ = next_ = end_ = 0;
  }

  const color_classes* classes_;
  // Each bag has the room of its whole class, so that one pass can fill them all.
  std::vector<int> slots_;
  std::vector<std::uint32_t> fill_;
  std::vector<color_index> colors_;
  std::size_t round_size_ = 0;
  std::size_t opened_ = 0;
  std::size_t next_ = 0;
  std::size_t end_ = 0;
};

}  // namespace svs::detail
