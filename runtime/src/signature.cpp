#include "signature.hpp"

#include <algorithm>
#include <bit>

#include "hash.hpp"
#include "sync.hpp"

namespace svs::detail {
namespace {

constexpr word line_bytes = 64;
constexpr word longest_hashed_bytes = 8 * line_bytes;
constexpr std::size_t fewest_buckets = 64;

}  // namespace

void signature::hull::add(word from, word to) {
  begin = std::min(begin, from);
  end = std::max(end, to);
}

void signature::interval_set::add(word begin, word end) {
  const auto first = std::partition_point(parts.begin(), parts.end(),
                                          [&](const interval& part) { return part.end < begin; });
  auto last = first;
  for (; last != parts.end() && last->begin <= end; ++last) {
    begin = std::min(begin, last->begin);
    end = std::max(end, last->end);
  }
  if (first == last) {
    parts.insert(first, {begin, end});
  } else {
    *first = {begin, end};
    parts.erase(first + 1, last);
  }
}

bool signature::interval_set::meets(word begin, word end) const {
  const auto next = std::partition_point(parts.begin(), parts.end(),
                                         [&](const interval& part) { return part.end <= begin; });
  return next != parts.end() && next->begin < end;
}

void signature::clear(std::uint64_t bits) {
  if (lines_.size() * 32 > buckets_.size()) {
    std::fill(buckets_.begin(), buckets_.end(), 0);
  } else {
    // Newest first, so that the probe sequence of each is still whole when it is looked up.
    for (std::size_t i = lines_.size(); i-- > 0;) buckets_[bucket_of(lines_[i].key)] = 0;
  }
  lines_.clear();
  long_reads_.parts.clear();
  long_writes_.parts.clear();
  touched_hull_ = written_hull_ = {};
  forced_bits_ = bits;
}

void signature::reclaim() const { prefetch_to_write(lines_.data(), lines_.size() * sizeof(line)); }

inline word signature::key_of(word line_number) const {
  if (forced_bits_ == 0) return line_number;
  return (scatter(line_number) >> 32) & ((forced_bits_ - 1) / line_bytes);
}

inline word signature::mask_of(word line_number, word begin, word end) const {
  if (forced_bits_ != 0 && forced_bits_ < line_bytes) return ~word{0};
  const word base = line_number * line_bytes;
  const word low = std::max(begin, base) - base;
  const word high = std::min(end - base, line_bytes);
  return (~word{0} << low) & (~word{0} >> (line_bytes - high));
}

// The bucket that holds the key, or the empty one where it belongs.
inline std::size_t signature::bucket_of(word key) const {
  std::size_t bucket = scatter(key) >> bucket_shift_;
  while (buckets_[bucket] != 0 && lines_[buckets_[bucket] - 1].key != key) {
    bucket = (bucket + 1) & (buckets_.size() - 1);
  }
  return bucket;
}

void signature::grow() {
  buckets_ = std::vector<std::uint32_t>(std::max(fewest_buckets, 4 * buckets_.size()));
  bucket_shift_ = 64 - std::countr_zero(buckets_.size());
  for (std::uint32_t i = 0; i < lines_.size(); ++i) buckets_[bucket_of(lines_[i].key)] = i + 1;
}

inline signature::line& signature::line_for(word key) {
  if (lines_.size() * 4 >= buckets_.size()) grow();
  std::uint32_t& bucket = buckets_[bucket_of(key)];
  if (bucket == 0) {
    lines_.push_back({key, 0, 0});
    bucket = static_cast<std::uint32_t>(lines_.size());
  }
  return lines_[bucket - 1];
}

void signature::add(const access& touched) { add(std::span(&touched, 1)); }

void signature::add(std::span<const access> accesses) {
  for (const auto& [begin, end, slot, how] : accesses) {
    const bool writes = modifies(how);
    touched_hull_.add(begin, end);
    if (writes) written_hull_.add(begin, end);
    if (end - begin > longest_hashed_bytes) {
      (writes ? long_writes_ : long_reads_).add(begin, end);
      continue;
    }
    for (word number = begin / line_bytes; number * line_bytes < end; ++number) {
      const word mask = mask_of(number, begin, end);
      line& entry = line_for(key_of(number));
      entry.touched |= mask;
      entry.written |= writes ? mask : 0;
    }
  }
}

void signature::add_writes(std::span<const access> accesses) {
  for (const access& touched : accesses) {
    if (modifies(touched.how)) add(touched);
  }
}

inline bool signature::line_conflicts(word key, word mask, bool writes) const {
  const std::uint32_t bucket = buckets_[bucket_of(key)];
  if (bucket == 0) return false;
  return ((writes ? lines_[bucket - 1].touched : lines_[bucket - 1].written) & mask) != 0;
}

// Looks up the range's lines, or goes through the table's, whichever are fewer.
bool signature::lines_conflict(word begin, word end, bool writes) const {
  const word first = begin / line_bytes;
  const word last = (end - 1) / line_bytes;
  if (last - first < lines_.size()) {
    for (word number = first; number <= last; ++number) {
      if (line_conflicts(key_of(number), mask_of(number, begin, end), writes)) return true;
    }
    return false;
  }
  return std::any_of(lines_.begin(), lines_.end(), [&](const line& entry) {
    const word held = writes ? entry.touched : entry.written;
    if (forced_bits_ != 0) return held != 0;
    return first <= entry.key && entry.key <= last && (held & mask_of(entry.key, begin, end)) != 0;
  });
}

bool signature::conflicts(word begin, word end, bool writes) const {
  if (!(writes ? touched_hull_ : written_hull_).meets(begin, end)) return false;
  return long_writes_.meets(begin, end) || (writes && long_reads_.meets(begin, end)) ||
         lines_conflict(begin, end, writes);
}

bool signature::conflicts(std::span<const access> accesses) const {
  return std::any_of(accesses.begin(), accesses.end(), [&](const access& touched) {
    return conflicts(touched.begin, touched.end, modifies(touched.how));
  });
}

bool signature::intervals_conflict_with(const signature& other) const {
  const auto any_conflicts = [&](const interval_set& own, bool writes) {
    return std::any_of(own.parts.begin(), own.parts.end(), [&](const interval& part) {
      return other.conflicts(part.begin, part.end, writes);
    });
  };
  return any_conflicts(long_writes_, true) || any_conflicts(long_reads_, false);
}

bool signature::conflicts(const signature& other) const {
  if (!touched_hull_.meets(other.written_hull_.begin, other.written_hull_.end) &&
      !written_hull_.meets(other.touched_hull_.begin, other.touched_hull_.end)) {
    return false;
  }
  if (intervals_conflict_with(other) || other.intervals_conflict_with(*this)) return true;
  // The other's lines are read in order, which matters when they lie in another core's cache.
  return !lines_.empty() &&
         std::any_of(other.lines_.begin(), other.lines_.end(), [&](const line& entry) {
           const std::uint32_t bucket = buckets_[bucket_of(entry.key)];
           if (bucket == 0) return false;
           const line& own = lines_[bucket - 1];
           return ((own.touched & entry.written) | (own.written & entry.touched)) != 0;
         });
}

void signature::guard(footprint& inspected) const {
  inspected.set_gate(
      [](void* self, word begin, word end) {
        return begin == end || !static_cast<const signature*>(self)->conflicts(begin, end, false);
      },
      const_cast<signature*>(this));
}

}  // namespace svs::detail
