// The arithmetic of `for (...; cursor RELATION bound; cursor += step)`.
#pragma once

#include <cstddef>
#include <iterator>
#include <limits>
#include <svs/detail/access.hpp>
#include <type_traits>

namespace svs::detail {

enum class relation : unsigned char { less, less_equal, greater, greater_equal, not_equal };

template <class T>
concept word_sized_integer =
    std::is_integral_v<T> && !std::is_same_v<T, bool> && sizeof(T) <= sizeof(word);

template <class Cursor, class Bound>
concept countable = (word_sized_integer<Cursor> && std::is_arithmetic_v<Bound>) ||
                    (std::random_access_iterator<Cursor> && std::sized_sentinel_for<Bound, Cursor>);

template <relation Relation, class Cursor, class Bound>
[[gnu::always_inline]] inline bool holds(const Cursor& cursor, const Bound& bound) {
  if constexpr (std::is_arithmetic_v<Bound> && !std::is_same_v<Cursor, Bound>) {
    return holds<Relation>(static_cast<Bound>(cursor), bound);
  } else if constexpr (Relation == relation::less) {
    return cursor < bound;
  } else if constexpr (Relation == relation::less_equal) {
    return cursor <= bound;
  } else if constexpr (Relation == relation::greater) {
    return cursor > bound;
  } else if constexpr (Relation == relation::greater_equal) {
    return cursor >= bound;
  } else {
    return cursor != bound;
  }
}

// An integer wraps, so only the step's low bits count: adding 255 to a byte takes one away.
template <class Cursor>
constexpr long long effective_step(long long step) {
  if constexpr (word_sized_integer<Cursor>) {
    return static_cast<std::make_signed_t<Cursor>>(step);
  } else {
    return step;
  }
}

// The cursor after `count` steps. Integers wrap.
template <class Cursor>
[[gnu::always_inline]] inline Cursor advanced(Cursor cursor, std::size_t count, long long step) {
  const word distance = count * static_cast<word>(step);
  if constexpr (word_sized_integer<Cursor>) {
    return static_cast<Cursor>(static_cast<word>(cursor) + distance);
  } else if constexpr (std::is_arithmetic_v<Cursor> || !std::is_class_v<Cursor>) {
    return static_cast<Cursor>(cursor + static_cast<long long>(distance));
  } else {
    cursor += static_cast<std::ptrdiff_t>(distance);
    return cursor;
  }
}

constexpr word magnitude(long long step) {
  return step < 0 ? 0 - static_cast<word>(step) : static_cast<word>(step);
}

// How many steps keep an integer from wrapping, as itself or as the comparison's type.
template <class Bound, class Cursor>
constexpr word steps_without_wrapping(Cursor cursor, long long step) {
  using limits = std::numeric_limits<Cursor>;
  Cursor edge = step > 0 ? limits::max() : limits::min();
  if constexpr (std::is_signed_v<Cursor> && std::is_unsigned_v<Bound>) {
    if ((step > 0) == (cursor < 0)) edge = step > 0 ? -1 : 0;
  }
  const word gap = static_cast<word>(edge) - static_cast<word>(cursor);
  return (step > 0 ? gap : 0 - gap) / magnitude(step);
}

// The iterations, up to `room`, of a cursor whose bound lies `distance` above or below it.
template <relation Relation>
constexpr word steps_to_bound(bool bound_above, word distance, long long step, word room) {
  if (bound_above != (step > 0)) return room;
  constexpr bool strict = Relation == relation::less || Relation == relation::greater;
  const word whole = (strict ? distance - 1 : distance) / magnitude(step);
  if (whole >= room) return room;
  // `!=` may step over its bound. The count then stops short of that, and is taken again.
  return Relation == relation::not_equal ? whole : whole + 1;
}

template <relation Relation>
constexpr bool bound_is_above(bool cursor_is_below) {
  if (Relation == relation::not_equal) return cursor_is_below;
  return Relation == relation::less || Relation == relation::less_equal;
}

// Conversion to a floating-point bound rounds, but keeps the order, so bisection is exact.
template <relation Relation, class Cursor, class Bound>
word search_trip_count(Cursor cursor, Bound bound, long long step, word room) {
  const auto runs = [&](word iteration) {
    const auto value = static_cast<Bound>(advanced(cursor, iteration, step));
    if constexpr (Relation != relation::not_equal) return holds<Relation>(value, bound);
    return static_cast<Bound>(cursor) < bound ? value < bound : value > bound;
  };
  word low = 0;
  for (word high = room; low < high;) {
    const word middle = low + (high - low) / 2;
    if (runs(middle)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

// Given that the relation holds now: a number of iterations that are sure to run, over which the
// cursor does not wrap. That is all of them in an ordinary loop. Zero means "run one, and ask
// again". `step` is an effective_step().
template <relation Relation, class Cursor, class Bound>
[[gnu::always_inline]] inline word trip_count(const Cursor& cursor, const Bound& bound,
                                              long long step) {
  if (step == 0) return 0;
  if constexpr (!word_sized_integer<Cursor>) {
    const auto gap = static_cast<long long>(bound - cursor);
    const bool above = bound_is_above<Relation>(gap > 0);
    if (above != (step > 0)) return 0;
    return steps_to_bound<Relation>(above, magnitude(gap), step, ~word{0});
  } else if constexpr (word_sized_integer<Bound>) {
    const auto value = static_cast<Bound>(cursor);
    const bool above = bound_is_above<Relation>(value < bound);
    const word gap = static_cast<word>(bound) - static_cast<word>(value);
    return steps_to_bound<Relation>(above, above ? gap : 0 - gap, step,
                                    steps_without_wrapping<Bound>(cursor, step));
  } else {
    return search_trip_count<Relation>(cursor, bound, step,
                                       steps_without_wrapping<Bound>(cursor, step));
  }
}

}  // namespace svs::detail
