// Cuts the code around statement tasks into the pieces that may have to wait for them.
#pragma once

#include "analysis/sites/sites.hpp"

namespace svs::analysis {

// Fills in `scope.plain`. A task that cannot be given its waits gets an obstacle and leaves the
// scope.
void find_plain_code(ScopeSite& scope, const FunctionSites& function);

}  // namespace svs::analysis
