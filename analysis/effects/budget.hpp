// Following pointers through a task's own containers can take time of a high power in their number.
#pragma once

#include <cstdint>

namespace svs::analysis {

inline constexpr std::uint64_t most_pointer_steps = 10'000'000;

// Thrown by the constructor of Pointers, and so by that of Effects.
struct TooManyPointerSteps {};

}  // namespace svs::analysis
