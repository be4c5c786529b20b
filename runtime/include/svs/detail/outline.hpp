// A bound on the footprint of many iterations at once, found by interval arithmetic on the loop's
// counter. It costs the same for any number of iterations.
#pragma once

#include <cstddef>
#include <svs/detail/footprint.hpp>

namespace svs::detail {

struct outline_access {
  rows bytes;
  slot_index slot;
  mode how;
};

// One slot may have several accesses, or none.
class outline {
 public:
  static constexpr std::size_t capacity = 192;

  [[nodiscard]] const outline_access* begin() const { return accesses_; }
  [[nodiscard]] const outline_access* end() const { return accesses_ + size_; }

  // The slots that have no bound, and those that may conflict with one that has none. They can
  // never be ignored, and while any is set the iterations are not known to be apart.
  [[nodiscard]] slot_mask open_slots() const { return open_; }

  // Whether every write of the iterations is among the accesses, open or not.
  [[nodiscard]] bool writes_bounded() const { return writes_bounded_; }

  void clear() {
    size_ = 0;
    open_ = 0;
    writes_bounded_ = true;
  }

  void add(slot_index slot, mode how, const rows& bytes) {
    if (bytes.count == 0 || bytes.size == 0) return;
    if (size_ == capacity) return give_up();
    accesses_[size_++] = {bytes, slot, how};
  }
  void leave_open(slot_mask slots) { open_ |= slots; }
  void note_unbounded_write() { writes_bounded_ = false; }
  void give_up() {
    open_ = ~slot_mask{0};
    writes_bounded_ = false;
  }

 private:
  outline_access accesses_[capacity];
  std::size_t size_ = 0;
  slot_mask open_ = 0;
  bool writes_bounded_ = true;
};

// The values of a cursor: `first + step * k` for k in [0, count). A cursor is an integer
// (extended by its own signedness), a pointer, or a contiguous iterator as its address. `step` is
// two's complement. A loop over items that lie in no array passes the address of no item and
// count 0, which stands for "any item".
struct cursor_values {
  word first;
  word step;
  word count;
};

}  // namespace svs::detail
