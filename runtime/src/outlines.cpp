#include "outlines.hpp"

#include <algorithm>
#include <numeric>

namespace svs::detail {
namespace {

// Stands for all the slots that have no bit of their own.
constexpr slot_mask high_slots = slot_mask{1} << 63;

bool has_gaps(const rows& bytes) { return bytes.count > 1 && bytes.stride > bytes.size; }

// Whether a row of `bytes` meets [begin, end), given that the range meets their hull.
bool meets_a_row(const rows& bytes, word begin, word end) {
  if (begin <= bytes.begin) return true;
  const word offset = (begin - bytes.begin) % bytes.stride;
  return offset < bytes.size || end - begin > bytes.stride - offset;
}

}  // namespace

bool rows_overlap(const rows& a, const rows& b) {
  if (a.begin >= b.end() || b.begin >= a.end()) return false;
  if (!has_gaps(a)) return !has_gaps(b) || meets_a_row(b, a.begin, a.end());
  if (!has_gaps(b)) return meets_a_row(a, b.begin, b.end());
  // Both patterns repeat with this period, so one row of each decides.
  const word period = std::gcd(a.stride, b.stride);
  const rows& low = a.begin <= b.begin ? a : b;
  const rows& high = a.begin <= b.begin ? b : a;
  return meets_a_row({low.begin, low.size, period, 0}, high.begin, high.begin + high.size);
}

outline_verdict judge_outline(const site& where, const outline& whole,
                              std::span<const access> head) {
  const slot_mask open = whole.open_slots();
  slot_mask needed = open != 0 ? open | high_slots : 0;
  const bool head_writes =
      std::any_of(head.begin(), head.end(), [](const access& own) { return modifies(own.how); });
  bool head_apart = head.empty() || (whole.writes_bounded() && (open == 0 || !head_writes));
  bool bound_steady = whole.writes_bounded();
  for (const outline_access& own : whole) {
    const bool meets_head = std::any_of(head.begin(), head.end(), [&](const access& other) {
      return conflicts(own.how, other.how) &&
             rows_overlap(own.bytes, {other.begin, other.end - other.begin, 0, 1});
    });
    const auto written_over = [&](const outline_access& other) {
      return modifies(other.how) && rows_overlap(own.bytes, other.bytes);
    };
    head_apart = head_apart && !meets_head;
    bound_steady = bound_steady && !(meets_head && modifies(own.how));
    if (meets_head || modifies(own.how) || std::any_of(whole.begin(), whole.end(), written_over)) {
      needed |= own.slot < 63 ? slot_bit(own.slot) : high_slots;
    }
  }
  const bool checks_high_slots = where.has(trait::checks_loads) && where.slot_count > 63;
  const slot_mask checked = where.checked_slots | (checks_high_slots ? high_slots : 0);
  // An outline that rests on a load which tasks may change proves nothing.
  if ((needed & checked) != 0) return {.head_apart = head.empty()};
  return {~(needed | high_slots), true, bound_steady, head_apart};
}

bool conflict_sweep::each_conflict(function_ref<bool(std::uint32_t, std::uint32_t)> report) {
  std::sort(entries_.begin(), entries_.end(),
            [](const entry& a, const entry& b) { return a.bytes.begin < b.bytes.begin; });
  open_reads_.clear();
  open_writes_.clear();
  const auto compare = [&](const entry& next, std::vector<const entry*>& open) {
    std::erase_if(open, [&](const entry* old) { return old->end <= next.bytes.begin; });
    return std::all_of(open.begin(), open.end(), [&](const entry* old) {
      return old->owner == next.owner || !rows_overlap(old->bytes, next.bytes) ||
             report(old->owner, next.owner);
    });
  };
  for (const entry& next : entries_) {
    if (!compare(next, open_writes_) || (next.writes && !compare(next, open_reads_))) return false;
    (next.writes ? open_writes_ : open_reads_).push_back(&next);
  }
  return true;
}

void chunk_outlines::clear(slot_mask ignorable) {
  sweep_.clear();
  ignorable_ = ignorable;
  open_ = false;
}

void chunk_outlines::add(std::uint32_t chunk, const outline& sketched) {
  open_ = open_ || sketched.open_slots() != 0;
  for (const auto& [bytes, slot, how] : sketched) {
    if ((ignorable_ & slot_bit(slot)) == 0) sweep_.add(chunk, bytes, modifies(how));
  }
}

bool chunk_outlines::apart() {
  return !open_ && sweep_.each_conflict([](std::uint32_t, std::uint32_t) { return false; });
}

}  // namespace svs::detail
