// Which executor runs the parallel stretches of an ordered loop.
#pragma once

#include <cstdint>

namespace svs::detail::ordered {

// From `asynchronous` back to `implicit_graph`, each suits more loops than the one after it, and
// stands in for it where that cannot run.
enum class method : std::uint8_t {
  automatic,
  levels,
  implicit_graph,
  explicit_graph,
  asynchronous
};

// SVS_ORDERED, which is read at the first call. Tests assign to it while no loop runs.
method& forced_method();

}  // namespace svs::detail::ordered
