// One pass gathers the writes into a sparse bitmap, and a second looks each read up in it. Reads
// far outnumber writes, so inspecting twice costs less than keeping them. A signature would not do:
// among a million updates some false conflict is certain, and one is enough to lose the whole
// color.
#include "chromatic/overlap_check.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <memory>

#include "pool.hpp"

namespace svs::detail {
namespace {

// A set of bytes. A bit stands for as many as the alignment of all members allows, and a cell of 64
// bits is found by open addressing. Relaxed throughout: passes end in barriers.
class byte_set {
 public:
  explicit byte_set(word alignment) : shift_(std::min(std::countr_zero(alignment), 12)) {}

  [[nodiscard]] word cell_of(word address) const { return address >> shift_ >> 6; }
  [[nodiscard]] word cells_in(byte_range bytes) const {
    return cell_of(bytes.end - 1) - cell_of(bytes.begin) + 1;
  }
  [[nodiscard]] byte_range bytes_of(word cell) const {
    return {cell << 6 << shift_, (cell + 1) << 6 << shift_};
  }

  // The bits of `cell` that hold some of the bytes.
  [[nodiscard]] word bits_of(word cell, byte_range bytes) const {
    const word first = std::max(bytes.begin >> shift_, cell << 6);
    const word last = std::min((bytes.end - 1) >> shift_, cell << 6 | 63);
    return ~word{0} << (first % 64) & ~word{0} >> (63 - last % 64);
  }

  void reserve(std::size_t cells) {
    const std::size_t capacity = std::bit_ceil(2 * cells + 2);
    entries_ = std::make_unique<entry[]>(capacity);
    mask_ = capacity - 1;
    hash_shift_ = std::countl_zero(mask_);
  }

  // False if some of the bytes were members already.
  bool insert(byte_range bytes) {
    for (word cell = cell_of(bytes.begin); cell <= cell_of(bytes.end - 1); ++cell) {
      const word bits = bits_of(cell, bytes);
      if ((claim(cell).bits.fetch_or(bits, std::memory_order_relaxed) & bits) != 0) return false;
    }
    return true;
  }

  [[nodiscard]] word members_in(word cell) const {
    for (std::size_t place = home_of(cell);; place = (place + 1) & mask_) {
      const word key = entries_[place].key.load(std::memory_order_relaxed);
      if (key == ~cell || key == 0) return entries_[place].bits.load(std::memory_order_relaxed);
    }
  }

 private:
  struct entry {
    std::atomic<word> key;  // the complement of the cell's number, or zero
    std::atomic<word> bits;
  };

  // Fibonacci hashing, under which the consecutive cells of an array seldom collide.
  [[nodiscard]] std::size_t home_of(word cell) const {
    return cell * 0x9e3779b97f4a7c15 >> hash_shift_;
  }

  entry& claim(word cell) {
    for (std::size_t place = home_of(cell);; place = (place + 1) & mask_) {
      std::atomic<word>& key = entries_[place].key;
      word seen = key.load(std::memory_order_relaxed);
      if (seen == 0 && key.compare_exchange_strong(seen, ~cell, std::memory_order_relaxed)) {
        seen = ~cell;
      }
      if (seen == ~cell) return entries_[place];
    }
  }

  int shift_;
  std::unique_ptr<entry[]> entries_;
  std::size_t mask_ = 0;
  int hash_shift_ = 0;
};

// Appends one task's writes in ascending order, with no two overlapping.
void append_writes(const footprint& touched, std::vector<byte_range>& writes) {
  const std::size_t first = writes.size();
  for (const access& one : std::span(touched.data(), touched.size())) {
    if (modifies(one.how)) writes.push_back({one.begin, one.end});
  }
  if (writes.size() - first < 2) return;
  const std::span own = std::span(writes).subspan(first);
  const auto before = [](byte_range a, byte_range b) { return a.begin < b.begin; };
  if (own.size() > 2) {
    std::sort(own.begin(), own.end(), before);
  } else if (before(own[1], own[0])) {
    std::swap(own[0], own[1]);
  }
  std::size_t last = first;
  for (const byte_range next : own.subspan(1)) {
    if (next.begin <= writes[last].end) {
      writes[last].end = std::max(writes[last].end, next.end);
    } else {
      writes[++last] = next;
    }
  }
  writes.resize(last + 1);
}

class overlap_check {
 public:
  overlap_check(const update_inspection& how, std::span<const int> vertices, observe::run& watch)
      : how_(how), vertices_(vertices), watch_(watch) {
    constexpr std::size_t pieces_each_thread = 16;
    constexpr std::size_t least_piece = 64;
    const std::size_t most = settings().eager ? vertices.size() : vertices.size() / least_piece + 1;
    pieces_.resize(std::min(most, thread_count() * pieces_each_thread));
  }

  bool passes() {
    if (!all_pieces(&overlap_check::gather_writes)) return false;
    word alignment = 0;
    for (const piece& part : pieces_) {
      alignment |= part.alignment;
      hull_ = {std::min(hull_.begin, part.hull.begin), std::max(hull_.end, part.hull.end)};
    }
    written_ = byte_set(alignment);
    if (!all_pieces(&overlap_check::count_cells)) return false;
    std::size_t cells = 0;
    for (const piece& part : pieces_) cells += part.cells;
    written_.reserve(cells);
    return all_pieces(&overlap_check::insert_writes) && all_pieces(&overlap_check::test_reads);
  }

 private:
  struct alignas(cache_line) piece {
    std::vector<byte_range> writes;
    byte_range hull{~word{0}, 0};
    word alignment = 0;
    std::size_t cells = 0;
  };

  // An access that was widened to a whole array has far more cells than its task has work.
  static word cell_budget(std::size_t accesses) { return (word{1} << 16) + 64 * accesses; }

  bool all_pieces(bool (overlap_check::*pass)(piece&, std::span<const int>)) {
    std::atomic<bool> holds{true};
    parallel_for(pieces_.size(), [&](std::size_t index, unsigned /*lane*/) {
      const auto timer = watch_.parallel(observe::activity::inspect);
      const std::size_t first = vertices_.size() * index / pieces_.size();
      const std::size_t last = vertices_.size() * (index + 1) / pieces_.size();
      if (holds && !(this->*pass)(pieces_[index], vertices_.subspan(first, last - first))) {
        holds = false;
      }
    });
    return holds;
  }

  bool gather_writes(piece& part, std::span<const int> vertices) {
    footprint touched;
    how_.prepare(touched, how_.read_only);
    part.writes.reserve(2 * vertices.size());
    for (const int& v : vertices) {
      if (!how_.take(v, vertices, touched)) return false;
      append_writes(touched, part.writes);
    }
    for (const byte_range bytes : part.writes) {
      part.alignment |= bytes.begin | bytes.end;
      part.hull = {std::min(part.hull.begin, bytes.begin), std::max(part.hull.end, bytes.end)};
      if (meets_head(bytes, mode::write)) return false;
    }
    return true;
  }

  // An upper bound, which is close where updates write a few arrays in ascending order.
  bool count_cells(piece& part, std::span<const int> /*vertices*/) {
    std::array<word, 64> recent;
    recent.fill(~word{0});
    word walked = 0;
    for (const byte_range bytes : part.writes) {
      walked += written_.cells_in(bytes);
      if (walked > cell_budget(part.writes.size())) return false;
      const word cell = written_.cell_of(bytes.begin);
      const bool again = std::exchange(recent[cell * 0x9e3779b97f4a7c15 >> 58], cell) == cell;
      part.cells += written_.cells_in(bytes) - (again ? 1 : 0);
    }
    return true;
  }

  bool insert_writes(piece& part, std::span<const int> /*vertices*/) {
    return std::all_of(part.writes.begin(), part.writes.end(),
                       [&](byte_range bytes) { return written_.insert(bytes); });
  }

  bool test_reads(piece& /*part*/, std::span<const int> vertices) {
    footprint touched;
    how_.prepare(touched);
    std::vector<byte_range> own;
    byte_range clear{0, 0};  // the latest long read that met no write at all
    word walked = 0;
    std::size_t accesses = 0;
    for (const int& v : vertices) {
      if (!how_.take(v, vertices, touched)) return false;
      own.clear();
      accesses += touched.size();
      for (const access& one : std::span(touched.data(), touched.size())) {
        if (modifies(one.how)) continue;
        if (meets_head({one.begin, one.end}, mode::read)) return false;
        const byte_range bytes{std::max(one.begin, hull_.begin), std::min(one.end, hull_.end)};
        if (bytes.begin >= bytes.end) continue;
        const word cells = written_.cells_in(bytes);
        if (cells > 2) {
          if (clear.begin <= bytes.begin && bytes.end <= clear.end) continue;
          if ((walked += cells) > cell_budget(accesses)) return false;
        }
        bool met = false;
        for (word cell = written_.cell_of(bytes.begin), end = cell + cells; cell < end; ++cell) {
          const word hits = written_.members_in(cell) & written_.bits_of(cell, bytes);
          if (hits == 0) continue;
          met = true;
          if (own.empty()) append_writes(touched, own);
          if ((hits & ~bits_in(own, cell)) != 0) return false;
        }
        if (cells > 2 && !met) clear = bytes;
      }
    }
    return true;
  }

  [[nodiscard]] word bits_in(std::span<const byte_range> ascending, word cell) const {
    const byte_range whole = written_.bytes_of(cell);
    auto bytes = std::partition_point(ascending.begin(), ascending.end(),
                                      [&](byte_range one) { return one.end <= whole.begin; });
    word bits = 0;
    for (; bytes != ascending.end() && bytes->begin < whole.end; ++bytes) {
      bits |= written_.bits_of(cell, *bytes);
    }
    return bits;
  }

  [[nodiscard]] bool meets_head(byte_range bytes, mode how) const {
    for (const access& own : how_.head) {
      if (overlap(own, {bytes.begin, bytes.end, 0, how}) && conflicts(own.how, how)) return true;
    }
    return false;
  }

  const update_inspection& how_;
  std::span<const int> vertices_;
  observe::run& watch_;
  std::vector<piece> pieces_;
  byte_range hull_{~word{0}, 0};
  byte_set written_{0};
};

bool is_steady(void* context, word begin, word end) {
  const auto& writable = *static_cast<const std::vector<byte_range>*>(context);
  return std::none_of(writable.begin(), writable.end(),
                      [&](byte_range bytes) { return begin < bytes.end && bytes.begin < end; });
}

}  // namespace

void update_inspection::prepare(footprint& out, slot_mask also_ignored) const {
  out.ignore(ignored | also_ignored);
  if (!writable.empty()) out.set_gate(is_steady, const_cast<std::vector<byte_range>*>(&writable));
}

bool update_inspection::take(const int& v, std::span<const int> among, footprint& out) const {
  if (&among.back() - &v >= list_places::lookahead) lists->prefetch((&v)[list_places::lookahead]);
  out.clear();
  out.start_task();
  return inspect(variables, &v, out) == inspection::complete;
}

bool updates_are_apart(const update_inspection& how, std::span<const int> vertices,
                       observe::run& watch) {
  return overlap_check(how, vertices, watch).passes();
}

}  // namespace svs::detail
