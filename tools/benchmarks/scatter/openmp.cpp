#include <atomic>

#include "scatter.hpp"

void scatter(const std::vector<pipe_ends>& edges, std::vector<std::int64_t>& totals, int rounds) {
  static std::vector<std::atomic_flag> locks(totals.size());
  const auto add = [&](int vertex, std::int64_t amount) {
    while (locks[vertex].test_and_set(std::memory_order_acquire)) {
    }
    totals[vertex] += amount;
    locks[vertex].clear(std::memory_order_release);
  };
#pragma omp parallel for
  for (const pipe_ends& ends : edges) {
    const std::int64_t flow = flow_through(ends, rounds);
    add(ends.from, -flow);
    add(ends.to, flow);
  }
}
