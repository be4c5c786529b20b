// The short spellings of the dialect's keywords. Include this last: the macros would rewrite any
// later header that uses one of these words as a name.
#pragma once

#include <svs/svs.hpp>

#define task SVS_TASK
#define anyorder SVS_ANYORDER
#define anyorder_as(...) SVS_ANYORDER_AS(__VA_ARGS__)
#define orderedby(...) SVS_ORDEREDBY(__VA_ARGS__)
#define stablesource SVS_STABLESOURCE
#define safeif(...) SVS_SAFEIF(__VA_ARGS__)
#define touches(...) SVS_TOUCHES(__VA_ARGS__)
#define completes(...) SVS_COMPLETES(__VA_ARGS__)
#define dependson(...) SVS_DEPENDSON(__VA_ARGS__)
#define taskpriority(...) SVS_TASKPRIORITY(__VA_ARGS__)
