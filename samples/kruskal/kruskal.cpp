// Kruskal's algorithm: take the edges from light to heavy, and keep each that joins two trees.
#include "kruskal.hpp"

#include <numeric>
#include <utility>

#include <svs/keywords.hpp>

namespace {

// Paths are not compressed, so that an edge inside a tree only reads. Joining the smaller tree to
// the larger keeps them short.
int root(const std::vector<int>& parent, int vertex) {
  while (parent[vertex] != vertex) vertex = parent[vertex];
  return vertex;
}

}  // namespace

std::vector<char> spanning_forest(int vertices, std::vector<candidate> candidates) {
  std::vector<int> parent(vertices), size(vertices, 1);
  std::iota(parent.begin(), parent.end(), 0);
  std::vector<char> kept(candidates.size());
  svs::worklist<int> places;
  for (const candidate& e : candidates) places.push(e.place);

  // A join changes the footprints only of edges that touch its two trees, and those already
  // conflict with it.
  // plan: reinspected
  task for (const int place : places) orderedby (candidates[place].weight, place) stablesource {
    const candidate& e = candidates[place];
    int larger = root(parent, e.from), smaller = root(parent, e.to);
    if (larger == smaller) continue;
    if (size[larger] < size[smaller]) std::swap(larger, smaller);
    parent[smaller] = larger;
    size[larger] += size[smaller];
    kept[e.place] = true;
  }
  return kept;
}
