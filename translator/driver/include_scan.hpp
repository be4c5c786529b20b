// Tells dialect files from others in about a millisecond, without running a preprocessor.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "translator/driver/command.hpp"

namespace svs::driver {

enum class Dialect : std::uint8_t {
  No,
  Likely,   // some chain of #include lines leads to it, though an #if may cut the chain
  Unknown,  // a user's file computes a header's name, so only the preprocessor can tell
};

// Whether `source`, which holds `text`, includes <svs/svs.hpp> or <svs/keywords.hpp>. It follows
// every #include line whatever conditions surround it, through all directories but the compiler's
// own, so it errs only towards `Likely`.
Dialect scan_includes(const Command& command, const std::string& source, std::string_view text);

}  // namespace svs::driver
