// Each edge of a graph works out a flow and moves it from one of its vertices to the other.
#pragma once

#include <cstdint>
#include <vector>

struct pipe_ends {
  int from, to;
};

// A chain of `rounds` dependent steps, which sets the length of a task. The result is an integer,
// so that the totals do not depend on the order of the edges.
inline std::int64_t flow_through(pipe_ends ends, int rounds) {
  std::uint64_t bits = static_cast<std::uint64_t>(ends.from) * 31 + ends.to;
  for (int round = 0; round < rounds; ++round) bits = (bits ^ bits >> 29) * 0xbf58476d1ce4e5b9;
  return static_cast<std::int64_t>(bits >> 48);
}

void scatter(const std::vector<pipe_ends>& edges, std::vector<std::int64_t>& totals, int rounds);
