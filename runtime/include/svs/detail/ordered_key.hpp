// The key of an ordered loop: copies of the `orderedby` arguments, compared left to right.
#pragma once

#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

namespace svs::detail {

// Not a std::tuple, which is not trivially copyable and so would slow every move in the queue.
template <class... Parts>
struct order_key {
  friend constexpr bool operator<(const order_key& /*a*/, const order_key& /*b*/) { return false; }
  [[nodiscard]] constexpr bool holds_nan() const { return false; }
};

template <class Part>
constexpr bool is_nan(const Part& part) {
  if constexpr (std::is_floating_point_v<Part>) {
    return __builtin_isnan(part);
  } else if constexpr (requires { part.holds_nan(); }) {
    return part.holds_nan();
  } else if constexpr (requires { requires std::is_floating_point_v<typename Part::rep>; }) {
    return part != part;  // NOLINT(misc-redundant-expression): a std::chrono duration or time
  } else {
    return false;
  }
}

template <class First, class... Rest>
struct order_key<First, Rest...> {
  First first;
  [[no_unique_address]] order_key<Rest...> rest;

  friend constexpr bool operator<(const order_key& a, const order_key& b) {
    if constexpr (sizeof...(Rest) == 0) {
      return static_cast<bool>(a.first < b.first);
    } else if constexpr (std::is_arithmetic_v<First>) {
      // The branch is on the tie, which is predictable; the order is a coin toss.
      if (__builtin_expect(a.first == b.first, 0)) return a.rest < b.rest;
      return a.first < b.first;
    } else {
      if (a.first < b.first) return true;
      return !(b.first < a.first) && a.rest < b.rest;
    }
  }
  [[nodiscard]] constexpr bool holds_nan() const { return is_nan(first) || rest.holds_nan(); }
};

constexpr order_key<> make_key() { return {}; }

template <class First, class... Rest>
constexpr auto make_key(const First& first, const Rest&... rest);

// A key outlives the loop variable that it was computed from, so views into it become copies.
template <class Part>
constexpr Part own_part(const Part& part) {
  static_assert(std::is_copy_constructible_v<Part>, "an orderedby key must be copyable");
  return part;
}
template <class Char, class Traits>
std::basic_string<Char, Traits> own_part(const std::basic_string_view<Char, Traits>& text) {
  return {text.begin(), text.end()};
}
template <class First, class Second>
constexpr auto own_part(const std::pair<First, Second>& parts) {
  return detail::make_key(parts.first, parts.second);
}
template <class... Parts>
constexpr auto own_part(const std::tuple<Parts...>& parts) {
  return std::apply([](const auto&... part) { return detail::make_key(part...); }, parts);
}

template <class First, class... Rest>
constexpr auto make_key(const First& first, const Rest&... rest) {
  using key = order_key<decltype(detail::own_part(first)), decltype(detail::own_part(rest))...>;
  return key{detail::own_part(first), detail::make_key(rest...)};
}

}  // namespace svs::detail
