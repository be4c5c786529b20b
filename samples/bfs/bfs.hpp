#pragma once

#include <vector>

#include "common/graph.hpp"

constexpr int unreached = -1;

// The number of edges from `source` to each vertex.
std::vector<int> breadth_first_depths(const sample::graph& graph, int source);
