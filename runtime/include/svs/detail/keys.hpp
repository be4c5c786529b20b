// Picks the site that was planned for this instantiation of a template. The compiler spells a key
// for each instantiation that it saw (analysis/plans/keys.cpp); this spells the running one's.
#pragma once

#include <initializer_list>
#include <svs/detail/site.hpp>
#include <type_traits>
#include <typeinfo>

namespace svs::detail {

template <auto Value>
struct constant {};

struct keyed_site {
  const char* key;  // null in the last entry, which runs sequentially
  site* where;
};

// The text for one template argument: `manner`, `name`, then `number` if `is_numbered`.
struct key_part {
  const char* manner;
  const char* name;
  bool is_numbered;
  word number;
};

// Null if no key matches.
SVS_DETAIL_API site* find_site(const keyed_site* table, std::initializer_list<key_part> parts);

// Compilers name closure types differently, so a translated file numbers those that it must tell
// apart. The number is set before main(); a task that starts earlier may run sequentially.
template <class Closure>
inline unsigned closure_number = 0;

template <unsigned Number, class Closure>
inline const bool is_numbered = (closure_number<Closure> = Number) != 0;

template <unsigned Number, class Closure>
constexpr Closure numbered(Closure closure) {
  static_cast<void>(&is_numbered<Number, Closure>);
  return closure;
}

template <class Argument>
struct key_of {
  static key_part part() {
    using type = std::remove_reference_t<Argument>;
    constexpr bool is_const = std::is_const_v<type>;
    const char* manner = is_const ? "c" : "";
    if (std::is_lvalue_reference_v<Argument>) manner = is_const ? "c&" : "&";
    if (std::is_rvalue_reference_v<Argument>) manner = is_const ? "cm" : "m";
    if (const unsigned number = closure_number<std::remove_cv_t<type>>)
      return {manner, "#", true, number};
#ifdef __cpp_rtti
    return {manner, typeid(type*).name(), false, 0};
#else
    word size = 0;
    if constexpr (std::is_object_v<type> && requires { sizeof(type); }) size = sizeof(type);
    return {manner,
            std::is_floating_point_v<type> ? "f"
            : std::is_signed_v<type>       ? "s"
                                           : "o",
            true, size};
#endif
  }
};

template <auto Value>
struct key_of<constant<Value>> {
  static key_part part() { return {"", "=", true, static_cast<word>(Value)}; }
};

template <const auto& Table, class... Arguments>
site& site_for() {
  // Relaxed: a site is constant-initialised, and every thread finds the same one.
  static constinit std::atomic<site*> known{};
  site* found = known.load(std::memory_order_relaxed);
  if (found != nullptr) return *found;
  found = find_site(Table, {key_of<Arguments>::part()...});
  if (found == nullptr)
    return *Table[std::extent_v<std::remove_reference_t<decltype(Table)>> - 1].where;
  known.store(found, std::memory_order_relaxed);
  return *found;
}

}  // namespace svs::detail
