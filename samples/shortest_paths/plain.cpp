// The best sequential form for real weights: Dijkstra's algorithm on a binary heap.
#include <queue>

#include "shortest_paths.hpp"

std::vector<double> shortest_distances(const sample::graph& graph, int source,
                                       double /*lightest*/) {
  using label = std::pair<double, int>;
  const auto farther = [](const label& a, const label& b) { return a.first > b.first; };
  std::priority_queue<label, std::vector<label>, decltype(farther)> heap;
  std::vector<double> best(graph.vertices(), unreached);
  heap.emplace(best[source] = 0, source);
  while (!heap.empty()) {
    const auto [settled, vertex] = heap.top();
    heap.pop();
    if (settled > best[vertex]) continue;
    const double* weight = graph.weights(vertex).data();
    for (const int neighbor : graph.neighbors(vertex)) {
      const double through = settled + *weight++;
      if (through < best[neighbor]) heap.emplace(best[neighbor] = through, neighbor);
    }
  }
  return best;
}
