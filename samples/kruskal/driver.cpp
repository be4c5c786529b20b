#include <algorithm>
#include <numeric>

#include "common/graph_options.hpp"
#include "kruskal.hpp"

namespace {

// Boruvka's algorithm, which never sorts: in each round every tree takes its lightest outgoing
// edge.
std::vector<char> forest_by_boruvka(int vertices, std::vector<candidate> edges) {
  std::vector<char> kept(edges.size());
  std::vector<int> merged_into(vertices);
  std::iota(merged_into.begin(), merged_into.end(), 0);
  const auto tree_of = [&](int v) {
    while (merged_into[v] != v) v = merged_into[v] = merged_into[merged_into[v]];
    return v;
  };
  while (!edges.empty()) {
    std::vector<const candidate*> lightest(vertices);
    for (const candidate& e : edges) {
      for (const int tree : {e.from, e.to}) {
        // Edges stay in order of place, so the first of equal weights wins.
        if (!lightest[tree] || e.weight < lightest[tree]->weight) lightest[tree] = &e;
      }
    }
    for (const candidate* e : lightest) {
      if (!e) continue;
      kept[e->place] = true;
      merged_into[tree_of(e->from)] = tree_of(e->to);
    }
    for (candidate& e : edges) {
      e.from = tree_of(e.from);
      e.to = tree_of(e.to);
    }
    std::erase_if(edges, [](const candidate& e) { return e.from == e.to; });
  }
  return kept;
}

void span(sample::options& options) {
  const sample::graph_options input(options);
  options.finish();

  const sample::edge_list list = sample::undirected(input.load());
  if (std::ssize(list.edges) > std::numeric_limits<int>::max()) {
    sample::fail("the graph has too many edges");
  }
  std::vector<candidate> candidates;
  for (const sample::edge& e : list.edges) {
    candidates.push_back({e.weight, static_cast<int>(candidates.size()), e.from, e.to});
  }
  const std::vector<char> expected = forest_by_boruvka(list.vertices(), candidates);
  std::vector<char> kept;
  sample::timed([&] { kept = spanning_forest(list.vertices(), std::move(candidates)); });
  sample::check(kept == expected, "Boruvka's algorithm finds another forest");

  int forest_edges = 0;
  double weight = 0;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    if (!kept[i]) continue;
    ++forest_edges;
    weight += list.edges[i].weight;
  }
  std::printf("vertices %d, edges %zu, components %d\n", list.vertices(), list.edges.size(),
              list.vertices() - forest_edges);
  std::printf("forest weight %.14g (%d edges)\n", weight, forest_edges);
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Finds a graph's minimum spanning forest.", span);
}
