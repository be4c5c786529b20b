// The state behind <svs/detail/reach.hpp>, for tests and benchmarks.
#pragma once

#include "reach/domains.hpp"

namespace svs::detail {

// Whether every link of the process is recorded. If not, add_reached() answers `alone`.
bool links_are_watched();

// Summed over all routes, but for the size of domains, which is the largest.
domain_map::usage reach_usage();

// Drops every domain, so that the settings are read again.
void forget_reach();

}  // namespace svs::detail
