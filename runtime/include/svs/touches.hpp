// The arguments of a `touches` clause. They are never evaluated by the program: the compiler reads
// them and builds the statement's inspector from them.
#pragma once

#include <concepts>

namespace svs {

// One part of an object. Different parts do not conflict with each other; each conflicts with the
// whole.
struct part {
  template <std::integral Index>
  constexpr explicit part(Index number) : index(static_cast<long long>(number)) {}
  long long index;
};

namespace detail {
struct stated_access {};
}  // namespace detail

// An object, with all that it owns.
template <class T>
constexpr detail::stated_access reads(const T& /*object*/) {
  return {};
}
template <class T>
constexpr detail::stated_access writes(const T& /*object*/) {
  return {};
}

// `count` objects from `first` on.
template <class T>
constexpr detail::stated_access reads(const T* /*first*/, std::integral auto /*count*/) {
  return {};
}
template <class T>
constexpr detail::stated_access writes(const T* /*first*/, std::integral auto /*count*/) {
  return {};
}

template <class T>
constexpr detail::stated_access reads(const T& /*object*/, part /*which*/) {
  return {};
}
template <class T>
constexpr detail::stated_access writes(const T& /*object*/, part /*which*/) {
  return {};
}

}  // namespace svs
