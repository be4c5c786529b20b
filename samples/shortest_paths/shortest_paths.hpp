#pragma once

#include <limits>
#include <vector>

#include "common/graph.hpp"

constexpr double unreached = std::numeric_limits<double>::infinity();

// The distance from `source` to each vertex. No arc may weigh less than `lightest`, nor that less
// than 0.
std::vector<double> shortest_distances(const sample::graph& graph, int source, double lightest);
