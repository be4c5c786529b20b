// svs-cc: does what the C++ compiler would, translating dialect files on the way.
#pragma once

#include "translator/driver/text.hpp"

namespace svs::driver {

// Takes the arguments after the program's name, and ends the process as the compiler ended.
[[noreturn]] void run_driver(const Words& arguments);

}  // namespace svs::driver
