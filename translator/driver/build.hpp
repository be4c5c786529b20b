// One command of svs-cc, from the sources to the compiler's exit.
#pragma once

#include <string>

#include "translator/driver/command.hpp"
#include "translator/driver/installation.hpp"
#include "translator/driver/system.hpp"

namespace svs::driver {

// If there is nothing to translate, this process becomes the compiler and the call never returns.
Exit build(const Command& command, const std::string& compiler, const Installation& installation);

}  // namespace svs::driver
