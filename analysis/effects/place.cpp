#include "analysis/effects/place.hpp"

#include <cstdlib>
#include <numeric>

namespace svs::analysis {
namespace {

constexpr std::uint64_t header_size = 8;

struct Prefix {
  const Place& place;
  std::size_t level;
  std::uint64_t size;

  [[nodiscard]] Prefix header() const { return {place, level - 1, header_size}; }
  [[nodiscard]] const Place::Level& last() const { return place.levels[level]; }
};

bool same_base(const Place& a, const Place& b) { return a.base != nullptr && a.base == b.base; }

// Whether `outer` could lie in memory that is owned from the base of `owned`.
bool may_be_owned(const Place& outer, const Place& owned) {
  return outer.naming == Naming::Reference && !same_base(outer, owned);
}

bool overlap(const Prefix& a, const Prefix& b, bool strict_aliasing) {
  const bool offsets_meet = may_overlap(a.last().offsets, a.size, b.last().offsets, b.size);
  if (a.level > 0 && b.level > 0) {
    // A buffer has one owner at a time.
    const auto* a_type = a.last().header_type;
    const auto* b_type = b.last().header_type;
    if (strict_aliasing && a_type && b_type && a_type != b_type) return false;
    return offsets_meet && overlap(a.header(), b.header(), strict_aliasing);
  }
  if (a.level > 0) return may_be_owned(b.place, a.place);
  if (b.level > 0) return may_be_owned(a.place, b.place);
  if (same_base(a.place, b.place)) return offsets_meet;
  if (a.place.naming == Naming::Sealed || b.place.naming == Naming::Sealed) return false;
  return a.place.naming == Naming::Reference || b.place.naming == Naming::Reference;
}

Prefix whole(const Extent& extent) {
  return {extent.place, extent.place.levels.size() - 1, extent.size};
}

bool may_own(const Extent& owner, const Extent& other, bool strict_aliasing) {
  if (!owner.with_owned) return false;
  if (may_be_owned(other.place, owner.place)) return true;
  for (std::size_t level = 0; level + 1 < other.place.levels.size(); ++level) {
    if (overlap(whole(owner), {other.place, level, header_size}, strict_aliasing)) return true;
  }
  return false;
}

}  // namespace

Offsets operator+(Offsets a, Offsets b) {
  std::int64_t sum = 0;
  if (__builtin_add_overflow(a.offset, b.offset, &sum)) return Offsets::unknown();
  return {sum, std::gcd(a.period, b.period)};
}

Offsets join(Offsets a, Offsets b) {
  const auto distance = static_cast<std::uint64_t>(std::llabs(a.offset - b.offset));
  return {a.offset, std::gcd(std::gcd(a.period, b.period), distance)};
}

bool may_overlap(Offsets a, std::uint64_t a_size, Offsets b, std::uint64_t b_size) {
  const auto period = static_cast<std::int64_t>(std::gcd(a.period, b.period));
  const auto a_bytes = static_cast<std::int64_t>(a_size);
  const auto b_bytes = static_cast<std::int64_t>(b_size);
  const std::int64_t distance = b.offset - a.offset;
  if (period == 0) return distance < a_bytes && -distance < b_bytes;
  const std::int64_t ahead = (distance % period + period) % period;
  return ahead < a_bytes || period - ahead < b_bytes;
}

bool may_overlap(const Extent& a, const Extent& b, bool strict_aliasing) {
  return overlap(whole(a), whole(b), strict_aliasing) || may_own(a, b, strict_aliasing) ||
         may_own(b, a, strict_aliasing);
}

}  // namespace svs::analysis
