#include "scatter.hpp"

#include <svs/keywords.hpp>

void scatter(const std::vector<pipe_ends>& edges, std::vector<std::int64_t>& totals, int rounds) {
  // plan: inspected
  task for (const pipe_ends& ends : edges) anyorder {
    const std::int64_t flow = flow_through(ends, rounds);
    totals[ends.from] -= flow;
    totals[ends.to] += flow;
  }
}
