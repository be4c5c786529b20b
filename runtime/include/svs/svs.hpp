// The SvS dialect: its keywords in their long spellings, and its library types.
#pragma once

#include <svs/channel.hpp>
#include <svs/detail/markers.hpp>
#include <svs/frontier.hpp>
#include <svs/link.hpp>
#include <svs/reducer.hpp>
#include <svs/stage.hpp>
#include <svs/touches.hpp>
#include <svs/versioned.hpp>
#include <svs/worklist.hpp>

// `if (...) {} else` is the only statement prefix that leaves `break`, `continue` and a following
// `else` their meaning. Compilers mistake it for a dangling else under an unbraced `if`, and
// report that at the user's `if`, where no pragma inside the macro could reach.
#pragma GCC diagnostic ignored "-Wdangling-else"

// The arguments are type-checked, and evaluated only when `wanted` holds.
#define SVS_DETAIL_PREFIX(wanted, name, ...)                \
  if (wanted && ::svs::detail::marker::name(__VA_ARGS__)) { \
  } else

#define SVS_TASK SVS_DETAIL_PREFIX(false, task_keyword, )
#define SVS_ANYORDER SVS_DETAIL_PREFIX(false, anyorder_clause, )
#define SVS_ANYORDER_AS(...) SVS_DETAIL_PREFIX(false, anyorder_clause, __VA_ARGS__)
#define SVS_ORDEREDBY(...) \
  SVS_DETAIL_PREFIX(::svs::detail::wants_key(), orderedby_clause, __VA_ARGS__)
#define SVS_STABLESOURCE SVS_DETAIL_PREFIX(false, stablesource_clause, )
#define SVS_SAFEIF(...) SVS_DETAIL_PREFIX(false, safeif_clause, static_cast<bool>(__VA_ARGS__))
#define SVS_TOUCHES(...) SVS_DETAIL_PREFIX(false, touches_clause, __VA_ARGS__)
#define SVS_COMPLETES(...) SVS_DETAIL_PREFIX(false, completes_clause, __VA_ARGS__)
#define SVS_DEPENDSON(...) SVS_DETAIL_PREFIX(false, dependson_clause, __VA_ARGS__)
#define SVS_TASKPRIORITY(...) SVS_DETAIL_PREFIX(false, taskpriority_clause, __VA_ARGS__)
