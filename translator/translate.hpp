// From a source file to its translation or its summary: parse, analyse, report, rewrite, render.
#pragma once

#include "translator/driver/formats.hpp"
#include "translator/driver/report.hpp"
#include "translator/request.hpp"

namespace svs::translator {

struct Outcome {
  int exit_code = driver::translator_exit::failure;
  driver::Fields report;
};

// Writes the output only on success.
Outcome translate(const Request& request);

}  // namespace svs::translator
