#include <algorithm>
#include <cmath>

#include "common/graph_options.hpp"
#include "shortest_paths.hpp"

namespace {

double lightest_weight(const sample::edge_list& list) {
  double lightest = unreached, total = 0;
  for (const sample::edge& e : list.edges) {
    if (e.weight < 0) {
      sample::fail("the arc from %lld to %lld weighs %g, but weights must not be negative",
                   list.ids[e.from], list.ids[e.to], e.weight);
    }
    if (e.from != e.to) lightest = std::min(lightest, e.weight);
    total += e.weight;
  }
  if (!std::isfinite(total)) sample::fail("the weights add up to more than a double can hold");
  return lightest;
}

// Distances are right if no arc shortens one, and arcs that match them exactly lead from the source
// to every reached vertex. Looking for a parent alone would let a cycle of zero weights pass.
void check_distances(const sample::graph& graph, const std::vector<long long>& ids, int source,
                     const std::vector<double>& distance) {
  sample::check(distance[source] == 0, "the source is at distance %g", distance[source]);
  std::vector<bool> proven(distance.size());
  proven[source] = true;
  for (std::vector<int> open{source}; !open.empty();) {
    const int from = open.back();
    open.pop_back();
    for (std::size_t i = 0; i < graph.neighbors(from).size(); ++i) {
      const int to = graph.neighbors(from)[i];
      const double offered = distance[from] + graph.weights(from)[i];
      sample::check(offered >= distance[to], "vertex %lld has a shorter path", ids[to]);
      if (offered > distance[to] || proven[to]) continue;
      proven[to] = true;
      open.push_back(to);
    }
  }
  for (int v = 0; v < graph.vertices(); ++v) {
    sample::check(proven[v] || distance[v] == unreached, "no path gives vertex %lld its distance",
                  ids[v]);
  }
}

void search(sample::options& options) {
  const sample::graph_options input(options);
  const sample::source_option start(options);
  options.finish();

  const sample::edge_list list = input.load();
  const sample::graph graph(list);
  const int source = start.vertex(list);
  const double lightest = lightest_weight(list);
  std::vector<double> distance;
  sample::timed([&] { distance = shortest_distances(graph, source, lightest); });
  check_distances(graph, list.ids, source, distance);

  long reached = 0;
  double farthest = 0, sum = 0;
  for (const double d : distance) {
    if (d == unreached) continue;
    ++reached;
    farthest = std::max(farthest, d);
    sum += d;
  }
  sample::digest digest;
  digest.add(distance);
  std::printf("vertices %d, arcs %zu\n", graph.vertices(), graph.arcs());
  std::printf("from %lld: reached %ld, max %.14g, sum %.14g\n", list.ids[source], reached, farthest,
              sum);
  std::printf("to %lld: %.14g\n", list.ids.back(), distance.back());
  std::printf("digest %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Finds the shortest paths from one vertex of a graph.", search);
}
