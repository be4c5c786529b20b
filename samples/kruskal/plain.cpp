// The best sequential form: one sort, then a union-find that halves its paths.
#include <algorithm>

#include "kruskal.hpp"

std::vector<char> spanning_forest(int vertices, std::vector<candidate> candidates) {
  std::sort(candidates.begin(), candidates.end(), [](const candidate& a, const candidate& b) {
    return a.weight != b.weight ? a.weight < b.weight : a.place < b.place;
  });
  std::vector<int> up(vertices, -1);  // a parent, or for a root minus the size of its tree
  const auto root = [&](int v) {
    while (up[v] >= 0) {
      if (up[up[v]] >= 0) up[v] = up[up[v]];
      v = up[v];
    }
    return v;
  };
  std::vector<char> kept(candidates.size());
  for (const candidate& e : candidates) {
    int a = root(e.from), b = root(e.to);
    if (a == b) continue;
    if (up[a] > up[b]) std::swap(a, b);
    up[a] += up[b];
    up[b] = a;
    kept[e.place] = true;
  }
  return kept;
}
