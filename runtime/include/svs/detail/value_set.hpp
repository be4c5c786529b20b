// Interval arithmetic for inspectors: the values that an index takes in a loop which the inspector
// does not run.
#pragma once

#include <cstdint>
#include <svs/detail/footprint.hpp>

namespace svs::detail {

// The integers `low + a + stride * b`, for a in [0, width] and b in [0, steps]. The second
// dimension keeps a tile of a matrix, or one field of an array of structs, from filling its hull.
// A set stands for machine integers of n bits modulo 2^n, so sums and products need not know n;
// as_signed() and as_unsigned() pick the representatives. Anything too large becomes `any`.
struct value_set {
  using integer = std::int64_t;
  static constexpr integer limit = integer{1} << 59;

  integer low = 0;
  integer width = -1;  // negative: empty
  integer stride = 0;
  integer steps = 0;

  static constexpr value_set any() { return {-limit, 2 * limit, 0, 0}; }
  static constexpr value_set between(integer least, integer greatest) {
    if (least <= -limit || greatest >= limit) return least > greatest ? value_set{} : any();
    return {least, least > greatest ? -1 : greatest - least, 0, 0};
  }

  [[nodiscard]] constexpr bool is_empty() const { return width < 0; }
  [[nodiscard]] constexpr bool is_any() const { return low <= -limit; }
  [[nodiscard]] constexpr bool is_point() const { return width == 0 && steps == 0; }
  [[nodiscard]] constexpr integer high() const { return low + width + stride * steps; }
};

constexpr value_set point(word value) {
  return value_set::between(static_cast<std::int64_t>(value), static_cast<std::int64_t>(value));
}

constexpr value_set join(const value_set& a, const value_set& b) {
  if (a.is_empty() || b.is_empty()) return a.is_empty() ? b : a;
  return value_set::between(a.low < b.low ? a.low : b.low,
                            a.high() > b.high() ? a.high() : b.high());
}

constexpr value_set operator+(const value_set& a, const value_set& b) {
  if (a.is_empty() || b.is_empty()) return {};
  if (a.is_any() || b.is_any()) return value_set::any();
  value_set sum = value_set::between(a.low + b.low, a.high() + b.high());
  if (sum.is_any()) return sum;
  const value_set& coarse = (b.steps == 0 || (a.steps != 0 && a.stride >= b.stride)) ? a : b;
  sum.stride = coarse.stride;
  sum.steps = a.stride == b.stride ? a.steps + b.steps : coarse.steps;
  sum.width -= sum.stride * sum.steps;
  return sum;
}

constexpr value_set operator-(const value_set& a) {
  return a.is_empty() || a.is_any() ? a : value_set{-a.high(), a.width, a.stride, a.steps};
}

constexpr value_set operator-(const value_set& a, const value_set& b) { return a + -b; }

constexpr value_set operator*(const value_set& a, const value_set& b) {
  if (a.is_empty() || b.is_empty()) return {};
  if (a.is_any() || b.is_any()) return value_set::any();
  value_set hull;
  const value_set::integer ends[4][2] = {
      {a.low, b.low}, {a.low, b.high()}, {a.high(), b.low}, {a.high(), b.high()}};
  for (const auto& end : ends) {
    value_set::integer product = 0;
    if (__builtin_mul_overflow(end[0], end[1], &product)) return value_set::any();
    hull = join(hull, value_set::between(product, product));
  }
  if (hull.is_any() || hull.is_point() || !(a.is_point() || b.is_point())) return hull;
  const value_set& many = b.is_point() ? a : b;
  const value_set::integer signed_factor = b.is_point() ? b.low : a.low;
  const value_set::integer factor = signed_factor < 0 ? -signed_factor : signed_factor;
  if (many.steps == 0) return {hull.low, 0, factor, many.width};
  return {hull.low, many.width * factor, many.stride * factor, many.steps};
}

// The representatives in [least, least + 2^bits).
constexpr value_set wrapped(value_set a, value_set::integer least, int bits) {
  if (a.is_empty()) return a;
  if (bits >= 59) return a.low >= least ? a : value_set::any();
  const value_set::integer period = value_set::integer{1} << bits;
  a.low -= ((a.low - least) >> bits) * period;
  return a.high() < least + period ? a : value_set::between(least, least + period - 1);
}
constexpr value_set as_unsigned(const value_set& a, int bits) { return wrapped(a, 0, bits); }
constexpr value_set as_signed(const value_set& a, int bits) {
  return bits >= 59 ? a : wrapped(a, -(value_set::integer{1} << (bits - 1)), bits);
}

// The operands of the following are representatives already.

constexpr value_set quotient(const value_set& a, const value_set& divisor) {
  if (a.is_empty() || divisor.is_empty()) return {};
  if (a.is_any() || !divisor.is_point() || divisor.low <= 0) return value_set::any();
  return value_set::between(a.low / divisor.low, a.high() / divisor.low);
}

constexpr value_set shifted_right(const value_set& a, int bits) {
  return a.is_empty() || a.is_any() ? a : value_set::between(a.low >> bits, a.high() >> bits);
}

constexpr value_set remainder_of(const value_set& a, const value_set& divisor, bool is_signed) {
  if (a.is_empty() || divisor.is_empty()) return {};
  if (divisor.low <= 0) return value_set::any();
  if (a.low >= 0 && a.high() < divisor.low) return a;
  return value_set::between(is_signed && a.low < 0 ? 1 - divisor.high() : 0, divisor.high() - 1);
}

constexpr value_set masked_by(const value_set& mask) {
  if (mask.is_empty()) return mask;
  return mask.low < 0 ? value_set::any() : value_set::between(0, mask.high());
}

constexpr value_set least_of(const value_set& a, const value_set& b) {
  if (a.is_empty() || b.is_empty()) return {};
  if (a.is_any() || b.is_any()) return value_set::any();
  return value_set::between(a.low < b.low ? a.low : b.low,
                            a.high() < b.high() ? a.high() : b.high());
}

constexpr value_set greatest_of(const value_set& a, const value_set& b) {
  return -least_of(-a, -b);
}

// `start`, `start + step`, and so on, while no greater than `last`.
constexpr value_set counting_up(const value_set& start, const value_set& last,
                                const value_set& step) {
  if (start.is_empty() || last.is_empty() || step.is_empty()) return {};
  if (start.is_any() || last.is_any() || step.low <= 0) return value_set::any();
  const value_set hull = value_set::between(start.low, last.high());
  if (hull.is_empty() || !start.is_point() || !step.is_point() || step.low == 1) return hull;
  return {start.low, 0, step.low, hull.width / step.low};
}

constexpr value_set counting_down(const value_set& start, const value_set& last,
                                  const value_set& step) {
  return -counting_up(-start, -last, -step);
}

// The values `passed` of a counter, if no step from one of them leaves the range of its type.
constexpr value_set unless_wrapping(const value_set& passed, const value_set& step,
                                    value_set::integer least, value_set::integer greatest) {
  const value_set next = passed + step;
  return next.is_empty() || (next.low >= least && next.high() <= greatest) ? passed
                                                                           : value_set::any();
}

// The same, if the counter is sure to land on a bound that is `distance` from its start.
constexpr value_set unless_missing(const value_set& passed, const value_set& distance,
                                   const value_set& step) {
  if (distance.is_empty() || step.is_empty()) return passed;
  if (step.high() < 0) return unless_missing(passed, -distance, -step);
  const bool lands = distance.low >= 0 && step.is_point() && step.low > 0 &&
                     (step.low == 1 || (distance.is_point() && distance.low % step.low == 0));
  return lands ? passed : value_set::any();
}

// The numbers of the iterations in which a counter has one of the values `counter`.
constexpr value_set iterations(const value_set& counter, const value_set& step) {
  if (counter.is_empty() || counter.is_any()) return counter;
  const value_set::integer least_step = step.low > 0 ? step.low : -step.high();
  if (least_step <= 0) return value_set::any();
  return value_set::between(0, (counter.high() - counter.low) / least_step);
}

inline constexpr word lowest_address = 4096;
inline constexpr word highest_address = word{1} << 57;

// The bytes of accesses of `size` bytes at `addresses`, as far as they lie in [begin, end).
constexpr rows bytes_at(const value_set& addresses, word size, word begin = lowest_address,
                        word end = highest_address) {
  const auto least = static_cast<value_set::integer>(begin);
  const auto greatest = static_cast<value_set::integer>(end);
  if (addresses.is_empty() || size == 0 || addresses.low >= greatest) return {};
  if (size > highest_address) size = highest_address;
  const value_set::integer past = addresses.high() + static_cast<value_set::integer>(size);
  if (past <= least) return {};
  if (addresses.low >= least && past <= greatest) {
    return {static_cast<word>(addresses.low), static_cast<word>(addresses.width) + size,
            static_cast<word>(addresses.stride), static_cast<word>(addresses.steps) + 1};
  }
  const auto first = static_cast<word>(addresses.low > least ? addresses.low : least);
  const auto last = static_cast<word>(past < greatest ? past : greatest);
  return last > first ? rows{first, last - first, 0, 1} : rows{};
}

// The largest of a set of sizes.
constexpr word largest(const value_set& sizes) {
  if (sizes.is_empty()) return 0;
  return sizes.is_any() ? highest_address : static_cast<word>(sizes.high() < 0 ? 0 : sizes.high());
}

}  // namespace svs::detail
