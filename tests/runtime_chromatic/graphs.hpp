// Graphs and settings for the tests of frontiers.
#pragma once

#include <gtest/gtest.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "settings.hpp"

namespace svs::test {

using graph = std::vector<std::vector<int>>;

inline std::uint64_t mix(std::uint64_t bits) {
  bits = (bits ^ bits >> 31) * 0x9e3779b97f4a7c15 + 1;
  return bits ^ bits >> 29;
}

inline void join(graph& edges, int a, int b) {
  edges[a].push_back(b);
  edges[b].push_back(a);
}

// With self loops, repeated edges and isolated vertices.
inline graph random_graph(int vertices, int edges, std::uint64_t seed, bool directed = false) {
  graph result(vertices);
  for (int e = 0; e < edges; ++e) {
    const auto a = static_cast<int>((seed = mix(seed)) % vertices);
    const auto b = e % 97 == 0 ? a : static_cast<int>((seed = mix(seed)) % vertices);
    result[a].push_back(b);
    if (!directed) result[b].push_back(a);
  }
  return result;
}

inline graph path_graph(int vertices) {
  graph result(vertices);
  for (int v = 1; v < vertices; ++v) join(result, v - 1, v);
  return result;
}

inline graph star_graph(int leaves) {
  graph result(leaves + 1);
  for (int v = 1; v <= leaves; ++v) join(result, 0, v);
  return result;
}

inline void use_threads(unsigned threads, bool eager, std::optional<std::uint64_t> hostile = {}) {
  detail::override_settings({.threads = threads, .eager = eager, .hostile = hostile});
}

template <class Check>
void on_each_schedule(Check check) {
  for (const unsigned threads : {1U, 2U, 5U}) {
    SCOPED_TRACE(std::to_string(threads) + " threads");
    use_threads(threads, true);
    check();
  }
  SCOPED_TRACE("hostile");
  use_threads(3, true, 7);
  check();
  use_threads(1, false);
}

}  // namespace svs::test
