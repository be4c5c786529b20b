// The outliner of a loop, and whether it may show the iterations to be apart.
#pragma once

#include "analysis/plans/unit.hpp"

namespace svs::analysis {

struct Outline {
  std::string body;  // empty if it could show nothing
  std::vector<Located> located;
  bool may_prove_apart = false;
};

// `stride` is the change of the cursor from one iteration to the next, or 0 if it is not known.
Outline outline_of(const Unit& unit, std::int64_t stride);

}  // namespace svs::analysis
