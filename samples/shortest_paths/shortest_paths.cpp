// Dijkstra's algorithm: settle the vertices in order of distance. A vertex that gets nearer is
// pushed again, and its older items are skipped.
#include "shortest_paths.hpp"

#include <svs/keywords.hpp>

std::vector<double> shortest_distances(const sample::graph& graph, int source, double lightest) {
  struct label {
    double distance;
    int vertex;
  };
  std::vector<double> distance(graph.vertices(), unreached);
  distance[source] = 0;
  svs::worklist<label> labels{{0, source}};

  // Whatever is pushed from now on lies at least one arc beyond the earliest label.
  const auto horizon = [&] { return labels.earliest().distance + lightest; };

  // plan: inspected
  task for (const label l : labels) orderedby (l.distance) safeif (l.distance < horizon()) {
    if (l.distance > distance[l.vertex]) continue;
    const auto neighbors = graph.neighbors(l.vertex);
    const auto weights = graph.weights(l.vertex);
    for (std::size_t i = 0; i < neighbors.size(); ++i) {
      const double through = l.distance + weights[i];
      if (through >= distance[neighbors[i]]) continue;
      distance[neighbors[i]] = through;
      labels.push({through, neighbors[i]});
    }
  }
  return distance;
}
