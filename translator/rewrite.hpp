// Turns plans into calls of the runtime.
#pragma once

#include "analysis/analysis.hpp"
#include "translator/edits.hpp"

namespace svs::translator {

void rewrite(const analysis::Program& program, Edits& edits);

}  // namespace svs::translator
