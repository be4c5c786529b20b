#include <algorithm>

#include "bfs.hpp"
#include "common/graph_options.hpp"

namespace {

// Depths are right if no edge skips a level and every vertex but the source has a parent.
void check_depths(const sample::edge_list& list, int source, const std::vector<int>& depth) {
  std::vector<bool> has_parent(depth.size());
  for (const sample::edge& e : list.edges) {
    const auto [near, far] = std::minmax(depth[e.from], depth[e.to]);
    sample::check(far - near <= 1 && (near == unreached) == (far == unreached),
                  "the edge %lld %lld skips a level", list.ids[e.from], list.ids[e.to]);
    if (near != far) has_parent[depth[e.from] == far ? e.from : e.to] = true;
  }
  for (int v = 0; v < list.vertices(); ++v) {
    sample::check(v == source ? depth[v] == 0 : depth[v] == unreached || has_parent[v],
                  "no path gives vertex %lld its depth", list.ids[v]);
  }
}

void search(sample::options& options) {
  const sample::graph_options input(options);
  const sample::source_option start(options);
  const long repeats = options.integer("repeats", 1, 1, 1'000'000, "times to run the search");
  options.finish();

  const sample::edge_list list = sample::undirected(input.load());
  const sample::graph graph(list);
  const int source = start.vertex(list);
  std::vector<int> depth;
  for (long i = 0; i < repeats; ++i) {
    sample::timed([&] { depth = breadth_first_depths(graph, source); });
  }
  check_depths(list, source, depth);

  sample::digest digest;
  digest.add(depth);
  std::printf("vertices %d, edges %zu\n", list.vertices(), list.edges.size());
  std::printf("from %lld: reached %ld, max depth %d\n", list.ids[source],
              std::ssize(depth) - std::count(depth.begin(), depth.end(), unreached),
              *std::max_element(depth.begin(), depth.end()));
  std::printf("digest %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Searches a graph breadth first, along edges in both directions.",
                     search);
}
