// Sorts a window of tasks into generations, so that no two tasks of one generation conflict.
//
// The paper keeps a signature for each generation and tries them one after another. This table is
// the same bits turned on their side: a cell for each bit position says which generations have that
// bit, so a task finds its generation with one look at each of its bits.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <svs/detail/access.hpp>
#include <vector>

namespace svs::detail {

// The footprints of consecutive tasks, end to end.
struct task_footprints {
  const access* accesses;
  std::span<const std::uint32_t> starts;  // one more than there are tasks; the first is zero

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::span<const access> all() const { return {accesses, starts.back()}; }
  [[nodiscard]] std::span<const access> operator[](std::size_t task_id) const {
    return {accesses + starts[task_id], accesses + starts[task_id + 1]};
  }
};

class generation_table {
 public:
  enum class order : bool {
    program,  // each task comes after the earlier ones that it conflicts with
    any,      // each task joins the first generation that it does not conflict with
  };

  // `bits` is the signatures' width, a power of two, or zero to fit the window. Every mode that
  // modifies() counts as a write.
  void assign(const task_footprints& tasks, order kept, std::uint64_t bits);

  // Generations count from zero, and none is empty.
  [[nodiscard]] std::uint32_t count() const { return count_; }
  [[nodiscard]] std::span<const std::uint32_t> generation_of() const { return generation_of_; }

 private:
  // Under order::program, one more than the last generation that read or wrote the location.
  // Under order::any, a bit for each generation that did.
  struct cell {
    std::uint32_t touched;
    std::uint32_t written;
  };

  // The bytes between two neighbouring ends of long accesses, which are too long to hash.
  struct segment {
    cell whole;  // by long accesses
    cell part;   // by short ones
  };

  // The accesses of one slot. Slots whose hulls overlap share the size of their bits.
  struct stream {
    word begin = ~word{0};
    word end = 0;
    word write_edges = 0;  // the ends of all writes, or-ed: its low zeros are their alignment
    word bytes = 0;
    word longest = 0;
    unsigned shift = 0;  // a bit stands for 2^shift bytes
    bool live = false;   // whether any access may meet a write
    bool has_long = false;
  };

  static constexpr std::size_t stream_count = 64;

  std::uint64_t survey(std::span<const access> accesses);
  void cut_segments(std::span<const access> accesses);
  void clear_cells(std::size_t width);
  template <class Visit>
  void visit(const access& touched, Visit action);
  template <class Visit>
  void visit_segments(const access& touched, bool is_long, Visit action);
  void place_in_order(std::span<const access> accesses, std::size_t task_id, std::uint32_t base);
  bool place_anywhere(std::span<const access> accesses, std::size_t task_id);

  std::array<stream, stream_count> streams_;
  std::vector<cell> cells_;
  std::vector<word> cuts_;
  std::vector<segment> segments_;  // segment k lies between cuts k and k + 1
  std::vector<std::uint32_t> generation_of_;
  std::vector<std::uint32_t> unplaced_;
  std::uint32_t count_ = 0;
};

}  // namespace svs::detail
