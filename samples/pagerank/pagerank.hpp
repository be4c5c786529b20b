// PageRank by Gauss-Seidel relaxation: a page's rank is 0.15, plus 0.85 of the shares that the
// pages linking to it pass on. Only the pages whose inputs have moved are computed again.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "common/data_graph.hpp"
#include "common/graph.hpp"

inline constexpr double damping = 0.85;

struct web {
  const sample::graph& links_in;
  const sample::graph& links_out;
  std::vector<std::span<const int>> sources;  // the rows of links_in
  double tolerance;
  std::vector<double> rank;
  std::vector<double> share;  // the rank for each link out
};

// A change within the tolerance is not made at all, so small ones cannot pile up unannounced.
template <class Activate>
void update_rank(web& pages, int v, Activate activate) {
  double received = 0;
  for (const int u : pages.links_in.neighbors(v)) received += pages.share[u];
  const double rank = 1 - damping + damping * received;
  if (std::abs(rank - pages.rank[v]) <= pages.tolerance) return;
  const std::span<const int> targets = pages.links_out.neighbors(v);
  pages.rank[v] = rank;
  pages.share[v] = targets.empty() ? 0 : rank / static_cast<double>(targets.size());
  for (const int u : targets) activate(u);
}

sample::progress rank_pages(web& pages, long most_rounds);
