// What every translated file includes, besides the entry points of the constructs that it uses.
#pragma once

#include <svs/detail/inspect.hpp>
#include <svs/detail/keys.hpp>
#include <svs/detail/task_body.hpp>
#include <type_traits>

// Around a translated task. Its closure names its parameters after the user's variables, and may
// copy a variable that only a clause uses, or that the task reads only on some paths.
#ifdef __clang__
#define SVS_DETAIL_BEGIN_TASK                                                       \
  _Pragma("GCC diagnostic push") _Pragma("GCC diagnostic ignored \"-Wshadow-all\"") \
      _Pragma("GCC diagnostic ignored \"-Wunused-lambda-capture\"")
#else
#define SVS_DETAIL_BEGIN_TASK                                                   \
  _Pragma("GCC diagnostic push") _Pragma("GCC diagnostic ignored \"-Wshadow\"") \
      _Pragma("GCC diagnostic ignored \"-Wuseless-cast\"")
#endif
#define SVS_DETAIL_END_TASK _Pragma("GCC diagnostic pop")

namespace svs::detail {

template <class Variable>
using cursor_type = std::remove_cvref_t<Variable>;

template <class Source>
using item_type = typename std::remove_cvref_t<Source>::value_type;

// A loop's bound, converted as the comparison with the cursor would convert it.
template <class Cursor, class Bound>
constexpr auto bound_for(Bound bound) {
  if constexpr (std::is_arithmetic_v<Cursor>) {
    return static_cast<decltype(Cursor{} + +bound)>(bound);
  } else {
    return bound;
  }
}

// A site lists the variables of all its instantiations, so this one's pack may be too short.
template <std::size_t Index, class First = const char&, class... Rest>
constexpr auto& pack_member(First&& first = *"", Rest&&... rest) {
  if constexpr (Index == 0 || sizeof...(Rest) == 0) {
    return first;
  } else {
    return pack_member<Index - 1>(rest...);
  }
}

// A precise inspector gives up where its task loads an address that it has written itself.
template <inspector Precise, inspector Wide>
inspection inspect_or_widen(environment variables, const void* item, footprint& out) {
  const inspection outcome = Precise(variables, item, out);
  if (outcome != inspection::alone) return outcome;
  out.drop_task();
  out.start_task();
  return Wide(variables, item, out);
}

}  // namespace svs::detail
