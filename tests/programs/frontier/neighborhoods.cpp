// Updates within what the coloring protects: data on vertices and on edges, in lists and in CSR.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <string>
#include <vector>

#include <svs/keywords.hpp>

constexpr int n = 3000;

std::vector<std::vector<int>> make_graph() {
  std::vector<std::vector<int>> adjacent(n);
  unsigned seed = 1;
  const auto next = [&] {
    return static_cast<int>((seed = seed * 1664525U + 1013904223U) >> 8) % n;
  };
  for (int e = 0; e < n; ++e) {
    const int a = next(), b = e % 50 == 0 ? a : next();
    adjacent[a].push_back(b);
    adjacent[b].push_back(a);
  }
  return adjacent;
}

void components(const std::vector<std::vector<int>>& adjacent, const svs::coloring& colors) {
  std::vector<long> label(n);
  std::iota(label.begin(), label.end(), 0);
  svs::frontier unsettled(colors);
  unsettled.activate_all();
  svs::reducer<std::string> history;
  long changes = 0;
  // plan: inspected
  task for (auto v : unsettled) {
    long least = label[v];
    for (int u : adjacent[v]) least = std::min(least, label[u]);
    if (least == label[v]) continue;
    label[v] = least;
    ++changes;
    if (v % 100 == 0)
      history.add(std::to_string(v) + '@' + std::to_string(unsettled.round()) + ' ');
    for (int u : adjacent[v]) unsettled.activate(u);
  }
  std::printf("labels %ld, changes %ld, rounds %ld\n%s\n",
              std::accumulate(label.begin(), label.end(), 0L), changes, unsettled.round(),
              history.value().c_str());
}

void flows(const std::vector<std::vector<int>>& adjacent, const svs::coloring& colors) {
  std::vector<int> first{0}, target;
  for (const auto& row : adjacent) {
    target.insert(target.end(), row.begin(), row.end());
    first.push_back(static_cast<int>(target.size()));
  }
  std::vector<double> level(n), flow(target.size());
  std::iota(level.begin(), level.end(), 0.0);
  svs::frontier moving(svs::csr_view(first, target));
  std::printf("same colors %d\n",
              std::ranges::equal(moving.colors().vertices(), colors.vertices()));
  moving.limit_rounds(6);
  // plan: independent
  task for (int v = 0; v < n; v += 3) moving.activate(v);
  svs::reducer<double> moved;
  // plan: inspected
  task for (int v : moving) {
    for (int e = first[v]; e < first[v + 1]; ++e) {
      flow[e] = 0.1 * (level[target[e]] - level[v]);
      level[v] += flow[e];
      moved.add(std::abs(flow[e]));
      if (std::abs(flow[e]) > 20) moving.activate(target[e]);
    }
  }
  std::printf("moved %a, flow %a, pending %zu\n", moved.value(),
              std::accumulate(flow.begin(), flow.end(), 0.0), moving.pending());
}

int main() {
  const auto adjacent = make_graph();
  const svs::coloring colors(adjacent);
  components(adjacent, colors);
  flows(adjacent, colors);
}
