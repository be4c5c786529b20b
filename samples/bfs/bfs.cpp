// Breadth-first search: visit the vertices in order of depth.
#include "bfs.hpp"

#include <svs/keywords.hpp>

std::vector<int> breadth_first_depths(const sample::graph& graph, int source) {
  struct visit {
    int vertex, depth;
  };
  std::vector<int> depth(graph.vertices(), unreached);
  depth[source] = 0;
  svs::worklist<visit> visits{{source, 0}};

  // plan: reinspected
  task for (const visit v : visits) orderedby (v.depth) {
    for (const int neighbor : graph.neighbors(v.vertex)) {
      if (depth[neighbor] != unreached) continue;
      depth[neighbor] = v.depth + 1;
      visits.push({neighbor, v.depth + 1});
    }
  }
  return depth;
}
