// A set of bytes read and bytes written, to test further accesses against.
//
// The paper's signature hashes each object to one bit. Here each 64-byte line hashes to a word with
// a bit for each byte, so neighbouring elements never collide. The width adapts: the table grows as
// it fills and keeps each word's line, and then there is no false conflict at all. A forced width
// folds the lines onto that many bits. Long ranges are kept apart, as intervals.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <svs/detail/footprint.hpp>
#include <vector>

namespace svs::detail {

class signature {
 public:
  // `bits` is a power of two, or zero to adapt. Takes time in proportion to the contents.
  void clear(std::uint64_t bits = 0);

  // Call before clear() if other threads have compared their signatures with this one.
  void reclaim() const;

  // Every mode that modifies() counts as a write, and every other as a read.
  void add(const access& touched);
  void add(std::span<const access> accesses);
  void add_writes(std::span<const access> accesses);

  [[nodiscard]] bool conflicts(word begin, word end, bool writes) const;
  [[nodiscard]] bool conflicts(std::span<const access> accesses) const;
  // Both must have the same width.
  [[nodiscard]] bool conflicts(const signature& other) const;

  // Makes `inspected` refuse loads of the bytes that are written here.
  void guard(footprint& inspected) const;

 private:
  struct line {
    word key;
    word touched;  // read or written
    word written;
  };
  struct interval {
    word begin;
    word end;
  };
  // Sorted, and no two touch.
  class interval_set {
   public:
    void add(word begin, word end);
    [[nodiscard]] bool meets(word begin, word end) const;
    std::vector<interval> parts;
  };
  struct hull {
    word begin = ~word{0};
    word end = 0;

    void add(word from, word to);
    [[nodiscard]] bool meets(word from, word to) const { return begin < to && from < end; }
  };

  [[nodiscard]] word key_of(word line_number) const;
  [[nodiscard]] word mask_of(word line_number, word begin, word end) const;
  [[nodiscard]] std::size_t bucket_of(word key) const;
  [[nodiscard]] bool line_conflicts(word key, word mask, bool writes) const;
  [[nodiscard]] bool lines_conflict(word begin, word end, bool writes) const;
  [[nodiscard]] bool intervals_conflict_with(const signature& other) const;
  line& line_for(word key);
  void grow();

  hull touched_hull_;
  hull written_hull_;
  std::vector<line> lines_;
  interval_set long_reads_;
  interval_set long_writes_;
  std::uint64_t forced_bits_ = 0;
  // Open addressing. A bucket holds one more than an index of `lines_`, or zero.
  std::vector<std::uint32_t> buckets_;
  unsigned bucket_shift_ = 0;
};

}  // namespace svs::detail
