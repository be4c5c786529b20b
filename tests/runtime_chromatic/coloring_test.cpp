// Colorings, and frontiers under a plain loop.
#include <algorithm>
#include <deque>
#include <list>
#include <set>
#include <svs/frontier.hpp>

#include "graphs.hpp"

namespace svs::test {
namespace {

std::vector<int> colors_of(const coloring& colors) {
  std::vector<int> result(colors.vertex_count());
  for (std::size_t v = 0; v < result.size(); ++v) result[v] = colors.color_of(v);
  return result;
}

// First fit straight from its definition.
std::vector<int> model_colors(const graph& edges, distance reach) {
  graph both(edges.size());
  for (int v = 0; v < std::ssize(edges); ++v) {
    for (const int u : edges[v]) join(both, v, u);
  }
  std::vector<int> colors(edges.size(), -1);
  detail::coloring_order(edges.size()).for_each([&](std::size_t v) {
    std::set<int> taken;
    for (const int w : both[v]) {
      taken.insert(colors[w]);
      if (reach == distance::one) continue;
      for (const int u : both[w]) taken.insert(colors[u]);
    }
    for (colors[v] = 0; taken.contains(colors[v]);) ++colors[v];
  });
  return colors;
}

void expect_first_fit(const graph& edges) {
  for (const distance reach : {distance::one, distance::two}) {
    const std::vector<int> expected = model_colors(edges, reach);
    use_threads(1, false);
    EXPECT_EQ(colors_of(coloring(edges, reach)), expected);
    on_each_schedule([&] { EXPECT_EQ(colors_of(coloring(edges, reach)), expected); });
    EXPECT_EQ(colors_of(coloring(edges, expected, reach)), expected);
  }
}

template <class Exception, class Action>
std::string message_of(Action action) {
  try {
    action();
  } catch (const Exception& error) {
    return error.what();
  }
  return "no error";
}

template <class Update>
std::vector<int> drain(frontier& active, Update update) {
  std::vector<int> order;
  for (const int v : active) {
    order.push_back(v);
    update(v);
  }
  return order;
}

std::vector<int> drain(frontier& active) {
  return drain(active, [](int) {});
}

TEST(Coloring, OrderVisitsEachVertexOnce) {
  for (std::size_t blocks = 0; blocks < 40; ++blocks) {
    std::vector<int> visits(blocks * 4095);
    detail::coloring_order(visits.size()).for_each([&](std::size_t v) { ++visits[v]; });
    EXPECT_EQ(std::count(visits.begin(), visits.end(), 1), std::ssize(visits));
  }
}

TEST(Coloring, RandomGraph) { expect_first_fit(random_graph(20'000, 40'000, 1)); }
TEST(Coloring, DirectedGraph) { expect_first_fit(random_graph(13'000, 30'000, 2, true)); }
TEST(Coloring, Path) { expect_first_fit(path_graph(30'000)); }
TEST(Coloring, MoreColorsThanAWordHolds) { expect_first_fit(random_graph(90, 12'000, 3)); }
TEST(Coloring, EmptyGraph) { expect_first_fit({}); }

TEST(Coloring, SeveralHubs) {
  graph edges = random_graph(5000, 3000, 4);
  for (int e = 0; e < 1200; ++e) join(edges, e % 4 * 1600, static_cast<int>(mix(e) % 5000));
  expect_first_fit(edges);
}

TEST(Coloring, HubWithAMillionNeighbors) {
  const graph star = star_graph(1'000'000);
  EXPECT_EQ(coloring(star).color_count(), 2);
  frontier active(star, distance::two);
  EXPECT_EQ(active.colors().color_count(), 1'000'001);
  active.activate(0);
  const auto wake_leaves = [&](int v) {
    if (v != 0) return;
    for (const int u : star[v]) active.activate(u);
  };
  EXPECT_EQ(drain(active, wake_leaves).size(), star.size());
}

TEST(Coloring, DependsOnTheGraphAloneAndNotOnItsForm) {
  struct road {
    double length;
    short to;
  };
  const graph edges = random_graph(9000, 20'000, 5, true);
  std::deque<std::list<std::size_t>> linked;
  std::vector<std::set<long>> sets;
  std::vector<std::span<const int>> spans;
  std::vector<std::vector<road>> roads;
  std::vector<long> offsets{0};
  std::vector<unsigned> targets;
  for (const std::vector<int>& row : edges) {
    linked.emplace_back(row.rbegin(), row.rend());
    sets.emplace_back(row.begin(), row.end());
    spans.emplace_back(row);
    roads.emplace_back();
    for (const int u : row) roads.back().push_back({1, static_cast<short>(u)});
    targets.insert(targets.end(), row.begin(), row.end());
    offsets.push_back(std::ssize(targets));
  }
  const std::vector<int> expected = colors_of(coloring(edges));
  EXPECT_EQ(colors_of(coloring(linked)), expected);
  EXPECT_EQ(colors_of(coloring(sets)), expected);
  EXPECT_EQ(colors_of(coloring(spans)), expected);
  EXPECT_EQ(colors_of(coloring(roads, distance::one, &road::to)), expected);
  EXPECT_EQ(colors_of(coloring(csr_view(offsets, targets))), expected);
}

TEST(Coloring, ListsVerticesByColorAndClosesGaps) {
  const coloring colors(path_graph(5), std::vector<long>{900, -3, 900, 7, -3});
  EXPECT_EQ(colors.color_count(), 3);
  EXPECT_EQ(std::vector(colors.vertices().begin(), colors.vertices().end()),
            (std::vector{1, 4, 3, 0, 2}));
  EXPECT_EQ(colors.vertices(1).front(), 3);
  EXPECT_THROW((void)colors.vertices(3), std::out_of_range);
  EXPECT_THROW((void)colors.color_of(5), std::out_of_range);
}

TEST(Coloring, RejectsBadColors) {
  const auto message = [](const graph& edges, const std::vector<int>& colors, distance reach) {
    return message_of<std::invalid_argument>([&] { const frontier active(edges, colors, reach); });
  };
  EXPECT_EQ(message({{}, {}, {1}}, {4, 4, 4}, distance::one),
            "svs::coloring: vertices 1 and 2 both have color 4, but are neighbors");
  EXPECT_EQ(message({{1}, {}, {1}}, {0, 1, 0}, distance::two),
            "svs::coloring: vertices 2 and 0 both have color 0, but share the neighbor 1");
  EXPECT_EQ(message({{}, {}}, {0}, distance::one),
            "svs::coloring: 1 colors were given for 2 vertices");
  EXPECT_EQ(message({{0, 1, 1}, {}}, {0, 1}, distance::two), "no error");
}

TEST(Coloring, RejectsBadGraphs) {
  on_each_schedule([] {
    graph edges = path_graph(10'000);
    edges[9000].push_back(10'000);
    edges[17].push_back(-1);
    EXPECT_EQ(message_of<std::out_of_range>([&] { const coloring colors(edges); }),
              "svs::coloring: vertex 17 has the neighbor -1, which is out of range in a graph of "
              "10000 vertices");
  });
  EXPECT_THROW(coloring(std::vector<std::vector<long>>{{1L << 32}}), std::out_of_range);
  const std::vector<int> targets{0, 1};
  EXPECT_THROW(csr_view(std::vector{0, 2, 1}, targets), std::invalid_argument);
  EXPECT_THROW(csr_view(std::vector{0, 3}, targets), std::invalid_argument);
}

TEST(Frontier, FollowsTheModelOfRounds) {
  const graph edges = random_graph(3000, 5000, 6);
  const coloring colors(edges);
  const auto update = [](int v, long round, auto activate) {
    for (std::uint64_t bits = mix(v + 3000 * round); bits % 9 < 4; bits = mix(bits)) {
      activate(bits % 5 == 0 ? v : static_cast<int>(mix(bits + 1) % 3000));
    }
  };

  std::vector<int> expected;
  std::set<int> pending(colors.vertices().begin(), colors.vertices().end());
  long rounds = 0;
  for (; !pending.empty(); ++rounds) {
    const std::set<int> this_round = pending;
    for (const int v : colors.vertices()) {
      if (!this_round.contains(v)) continue;
      pending.erase(v);
      expected.push_back(v);
      update(v, rounds, [&](int u) { pending.insert(u); });
    }
  }

  frontier active(colors);
  active.activate_all();
  const auto visit = [&](int v) { update(v, active.round(), [&](int u) { active.activate(u); }); };
  EXPECT_EQ(drain(active, visit), expected);
  EXPECT_EQ(active.round(), rounds);
  EXPECT_GT(rounds, 10);
}

TEST(Frontier, LimitLeavesVerticesForTheNextLoop) {
  frontier active(path_graph(10));
  const auto step_on = [&](int v) { active.activate((v + 1) % 10); };
  active.activate(0);
  active.limit_rounds(3);
  EXPECT_EQ(drain(active, step_on), (std::vector{0, 1, 2}));
  EXPECT_EQ(drain(active, step_on), (std::vector{3, 4, 5}));
  EXPECT_EQ(active.round(), 3);
  active.limit_rounds(0);
  EXPECT_TRUE(drain(active).empty());
  EXPECT_EQ(active.pending(), 1U);
  EXPECT_THROW(active.limit_rounds(-1), std::invalid_argument);
}

TEST(Frontier, BreakKeepsTheRestPending) {
  frontier active(path_graph(5));
  active.activate_all();
  for (const int v : active) {
    active.activate(3);
    if (v != 2) continue;
    EXPECT_EQ(active.pending(), 3U);
    frontier copy = active;
    EXPECT_EQ(drain(copy), (std::vector{4, 1, 3}));
    EXPECT_THROW(drain(active), std::logic_error);
    break;
  }
  EXPECT_EQ(drain(active), (std::vector{4, 1, 3}));
  EXPECT_TRUE(active.empty());
}

TEST(Frontier, RejectsVerticesOutOfRange) {
  frontier active(path_graph(4));
  EXPECT_EQ(message_of<std::out_of_range>([&] { active.activate(-1); }),
            "svs::frontier::activate: vertex -1 is out of range in a graph of 4 vertices");
  EXPECT_THROW(active.activate(4U), std::out_of_range);
  EXPECT_THROW(active.activate(1L << 32), std::out_of_range);
  EXPECT_TRUE(active.empty());

  frontier nothing{graph()};
  nothing.activate_all();
  EXPECT_TRUE(drain(nothing).empty());
  EXPECT_THROW(nothing.activate(0), std::out_of_range);
}

}  // namespace
}  // namespace svs::test
