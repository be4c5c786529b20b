// A library with task loops, for a program that knows nothing of SvS to load and unload.
#include "workload.hpp"

namespace {
const bool right_at_load = svs::detail::test::run_every_executor();
}

extern "C" bool run_plugin() { return right_at_load && svs::detail::test::run_every_executor(); }
