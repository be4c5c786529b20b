// Hashing of addresses.
#pragma once

#include <svs/detail/access.hpp>

namespace svs::detail {

// Fibonacci hashing, which spreads runs of consecutive values evenly. Use the high bits.
constexpr word scatter(word value) { return value * 0x9e3779b97f4a7c15ULL; }

}  // namespace svs::detail
