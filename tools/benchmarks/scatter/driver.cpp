#include <numeric>

#include "common/graph.hpp"
#include "common/harness.hpp"
#include "scatter.hpp"

namespace {

void measure(sample::options& options) {
  const auto vertices = static_cast<int>(options.integer("vertices", 50'000, 4, 1 << 28, "size"));
  const bool road = options.choice("graph", "road|power-law", "the graph's kind") == "road";
  const auto rounds = static_cast<int>(options.integer("rounds", 50, 1, 1 << 30, "work an edge"));
  const long sweeps = options.integer("sweeps", 10, 1, 1'000'000, "calls of the loop");
  options.finish();

  const sample::edge_list graph =
      road ? sample::road_graph(vertices, 1) : sample::power_law_graph(vertices, 2, 1);
  std::vector<pipe_ends> edges;
  for (const sample::edge& edge : graph.edges) edges.push_back({edge.from, edge.to});
  std::vector<std::int64_t> totals(graph.vertices());
  sample::timed([&] {
    for (long sweep = 0; sweep < sweeps; ++sweep) scatter(edges, totals, rounds);
  });

  sample::check(std::accumulate(totals.begin(), totals.end(), std::int64_t{0}) == 0,
                "an update was lost");
  sample::digest digest;
  digest.add(totals);
  std::printf("%zu edges, %ld sweeps, digest %016llx\n", edges.size(), sweeps, digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Moves flows along the edges of a sparse graph.", measure);
}
