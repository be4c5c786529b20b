// The plain sequential scheduler for a dynamic data-graph computation: each round runs a queue of
// vertices, sorted so that it sweeps through memory.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "data_graph.hpp"

namespace sample {

// Starts with every vertex. `update(v, activate)` calls `activate(u)` for each vertex to run again.
template <class Update>
progress run_sorted_queue(int vertices, long most_rounds, Update update) {
  std::vector<int> queue(vertices), next;
  std::iota(queue.begin(), queue.end(), 0);
  std::vector<char> pending(vertices, true);
  progress done;
  for (; !queue.empty() && done.rounds < most_rounds; ++done.rounds) {
    for (const int v : queue) {
      pending[v] = false;
      update(v, [&](int u) {
        if (pending[u]) return;
        pending[u] = true;
        next.push_back(u);
      });
    }
    done.updates += static_cast<long>(queue.size());
    std::sort(next.begin(), next.end());
    queue.swap(next);
    next.clear();
  }
  done.settled = queue.empty();
  return done;
}

}  // namespace sample
