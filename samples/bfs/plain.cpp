// The best sequential form: the queue is an array, and needs no keys.
#include "bfs.hpp"

std::vector<int> breadth_first_depths(const sample::graph& graph, int source) {
  std::vector<int> depth(graph.vertices(), unreached), queue(graph.vertices());
  depth[source] = 0;
  queue[0] = source;
  for (int head = 0, tail = 1; head < tail; ++head) {
    const int next_depth = depth[queue[head]] + 1;
    for (const int neighbor : graph.neighbors(queue[head])) {
      if (depth[neighbor] != unreached) continue;
      depth[neighbor] = next_depth;
      queue[tail++] = neighbor;
    }
  }
  return depth;
}
