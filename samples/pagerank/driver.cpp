#include <algorithm>
#include <cstdio>
#include <numeric>
#include <optional>

#include "common/graph_options.hpp"
#include "common/harness.hpp"
#include "pagerank.hpp"

namespace {

sample::graph reversed(sample::edge_list list) {
  for (sample::edge& link : list.edges) std::swap(link.from, link.to);
  return sample::graph(list);
}

// Pushes the ranks along the list of edges, which the kernel never sees. If no page is off by more
// than r, the mean distance from the exact ranks is at most r / (1 - damping).
double largest_residual(const sample::edge_list& list, const std::vector<double>& rank) {
  const auto for_each_link = [&](auto visit) {
    for (const sample::edge& link : list.edges) {
      visit(link.from, link.to);
      if (!list.directed && link.from != link.to) visit(link.to, link.from);
    }
  };
  std::vector<int> links(rank.size());
  for_each_link([&](int from, int) { ++links[from]; });
  std::vector<double> due(rank.size(), 1 - damping);
  for_each_link([&](int from, int to) { due[to] += damping * rank[from] / links[from]; });
  double largest = 0;
  for (std::size_t v = 0; v < rank.size(); ++v) {
    const double rounding = 1e-12 * rank[v];
    largest = std::max(largest, std::abs(due[v] - rank[v]) - rounding);
  }
  return largest;
}

void print_top(const sample::edge_list& list, const std::vector<double>& rank, long count) {
  std::vector<int> order(rank.size());
  std::iota(order.begin(), order.end(), 0);
  const auto top = order.begin() + std::min<long>(count, list.vertices());
  std::partial_sort(order.begin(), top, order.end(),
                    [&](int a, int b) { return rank[a] != rank[b] ? rank[a] > rank[b] : a < b; });
  for (auto page = order.begin(); page != top; ++page) {
    std::printf("page %lld rank %.4f\n", list.ids[*page], rank[*page]);
  }
}

void run(sample::options& options) {
  const sample::graph_options input(options);
  const double tolerance = options.real("tolerance", 1e-5, 1e-10, 1, "the least change in a rank");
  const long most_rounds = options.integer("rounds", 10'000, 0, 1'000'000'000, "most rounds");
  const long top = options.integer("top", 5, 0, 1'000'000'000, "pages to print");
  options.finish();

  const sample::edge_list list = input.load();
  const sample::graph links_out(list);
  const auto transposed = list.directed ? std::optional(reversed(list)) : std::nullopt;
  const sample::graph& links_in = transposed ? *transposed : links_out;
  const std::vector<double> zeros(list.vertices());
  web pages{links_in, links_out, links_in.rows(), tolerance, zeros, zeros};

  sample::progress done;
  sample::timed([&] { done = rank_pages(pages, most_rounds); });

  const double residual = largest_residual(list, pages.rank);
  sample::check(!done.settled || residual <= tolerance, "a rank is off by %g", residual);
  std::printf("%d pages, %zu links\n", list.vertices(), links_out.arcs());
  done.print();
  print_top(list, pages.rank, top);
  sample::digest ranks;
  ranks.add(pages.rank);
  std::printf("residual %.2e, digest %016llx\n", residual, ranks.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Ranks the vertices of a graph by dynamic PageRank.", run);
}
