// The chromatic executor against the frontier's own iterator, with inspectors written by hand.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <numeric>
#include <svs/detail/chromatic.hpp>
#include <svs/detail/inspect.hpp>
#include <svs/reducer.hpp>
#include <thread>

#include "graphs.hpp"
#include "observe.hpp"
#include "pool.hpp"

namespace svs::test {
namespace {

using namespace detail;

// What an update does beyond reading its neighbors' values and writing its own.
struct habits {
  bool reads_neighbors = true;
  bool writes_neighbors = false;
  bool reads_far = false;
  bool rewires = false;  // changes the neighbor that another update reads
  bool naps = false;     // so that helpers take part even on a busy machine
  int alone_at = -1;     // looks at the frontier, and rewires every vertex
  int throws_at = -1;
  int only_below = 1 << 30;  // other vertices are never active, and must not be inspected
};

struct outcome {
  std::vector<std::uint64_t> values;
  std::string trace;
  long updates;
  long rounds;
  std::size_t pending;

  bool operator==(const outcome&) const = default;
};

enum slot : slot_index { own_value, other_value, neighbor_value, peer_read, peer_write };

// Values are hashes of all that their updates read, so any change of order shows in the end.
class computation {
 public:
  computation(const graph& edges, habits style, distance reach = distance::one)
      : active(edges, reach),
        edges_(edges),
        style_(style),
        values_(edges.size()),
        peer_(edges.size()) {
    std::iota(values_.begin(), values_.end(), 1);
    std::iota(peer_.begin(), peer_.end(), 0);
    for (int v = 0; v < size(); ++v) wake(v);
    active.limit_rounds(8);
  }

  void update(int v, long& count) {
    if (v == style_.throws_at) throw v;
    if (style_.naps && v % 16 == 0) std::this_thread::sleep_for(std::chrono::microseconds(20));
    if (std::this_thread::get_id() != caller_) helped = true;
    std::uint64_t value = values_[v] + values_[peer_[v]];
    for (const int u : edges_[v]) {
      if (style_.reads_neighbors) value = mix(value + values_[u]);
      if (style_.writes_neighbors) values_[u] ^= value;
    }
    if (style_.reads_far) value += values_[far_from(v)];
    if (style_.rewires) peer_[far_from(v)] = static_cast<int>(value % size());
    if (v == style_.alone_at) {
      value += active.pending();
      for (int u = 0; u < size(); ++u) peer_[u] = active.round() % 2 == 0 ? far_from(u) : u;
      wake(v);
    }
    values_[v] = value = mix(value);
    ++count;
    trace_.add(std::to_string(v) + ' ');
    if (value % 7 == 0) wake(v);
    if (value % 5 == 0) wake(static_cast<int>(mix(value) % size()));
    if (value % 3 != 0) return;
    for (const int u : edges_[v]) wake(u);
  }

  outcome run_plainly() {
    for (const int v : active) update(v, updates);
    return result();
  }

  outcome run(site& where) {
    frontier_loop(where, variables(*this), active,
                  task_body([this](const int& v, long& count) { update(v, count); },
                            reduce<reduction::sum>(updates)));
    return result();
  }

  outcome result() { return {values_, trace_.value(), updates, active.round(), active.pending()}; }

  static inspection inspect(environment variables, const void* item, footprint& out) {
    const auto& self = *static_cast<const computation*>(variables[0]);
    const int v = *static_cast<const int*>(item);
    ++self.inspections;
    EXPECT_LT(v, self.style_.only_below);
    if (v == self.style_.alone_at) return inspection::alone;
    const auto touch = [&](slot_index slot, mode how, const auto& object) {
      out.add(slot, how, address_of(&object), sizeof object);
    };
    SVS_DETAIL_CHECK(out.check_load(peer_read, address_of(&self.peer_[v]), sizeof(int)));
    touch(peer_read, mode::read, self.peer_[v]);
    touch(other_value, mode::read, self.values_[self.peer_[v]]);
    for (const int u : self.edges_[v]) {
      if (self.style_.reads_neighbors) touch(other_value, mode::read, self.values_[u]);
      if (self.style_.writes_neighbors) touch(neighbor_value, mode::write, self.values_[u]);
    }
    if (self.style_.reads_far) touch(other_value, mode::read, self.values_[self.far_from(v)]);
    if (self.style_.rewires) touch(peer_write, mode::write, self.peer_[self.far_from(v)]);
    touch(own_value, mode::write, self.values_[v]);
    return inspection::complete;
  }

  // Right for updates that read no other value.
  static void sketch_own(environment variables, const cursor_values& cursor, outline& out) {
    const auto& self = *static_cast<const computation*>(variables[0]);
    out.add(own_value, mode::write, {address_of(&self.values_[cursor.first]), 8, 8, cursor.count});
  }

  // As a compiler would that cannot tell the peers from the values.
  static void sketch_open(environment variables, const cursor_values& cursor, outline& out) {
    const auto& self = *static_cast<const computation*>(variables[0]);
    sketch_own(variables, cursor, out);
    if (self.style_.rewires) {
      out.add(peer_write, mode::write, {address_of(self.peer_.data()), 4, 4, self.peer_.size()});
    }
    out.leave_open(~slot_mask{0});
  }

  frontier active;
  long updates = 0;
  std::atomic<bool> helped{false};
  mutable std::atomic<long> inspections{0};

 private:
  [[nodiscard]] int size() const { return static_cast<int>(edges_.size()); }
  [[nodiscard]] int far_from(int v) const { return static_cast<int>(mix(v) % size()); }
  void wake(int v) {
    if (v < style_.only_below) active.activate(v);
  }

  const graph& edges_;
  habits style_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::vector<std::uint64_t> values_;
  std::vector<int> peer_;
  reducer<std::string> trace_;
};

constexpr unsigned adds = trait::accumulates | trait::accumulates_values;

site make_site(plan chosen = plan::inspected, unsigned traits = 0, outliner sketch = nullptr) {
  observe::start_recording();
  const bool checks = chosen == plan::reinspected;
  return {__FILE__,
          __LINE__,
          chosen,
          traits | adds | (checks ? trait::checks_loads : 0),
          checks ? slot_bit(peer_read) : 0,
          computation::inspect,
          sketch,
          nullptr,
          nullptr,
          0};
}

const graph& sparse_graph() {
  static const graph edges = random_graph(1500, 3000, 11);
  return edges;
}

const std::string by_colors = "chromatic";
const std::string by_footprints = "chromatic with footprints";

// Returns the most inspections that a run took for each vertex.
double expect_sequential_outcome(site&& where, habits style, const std::string& executor,
                                 distance reach = distance::one,
                                 const graph& edges = sparse_graph()) {
  const outcome expected = computation(edges, style, reach).run_plainly();
  EXPECT_EQ(expected.rounds, 8);
  long inspections = 0;
  on_each_schedule([&] {
    computation parallel(edges, style, reach);
    EXPECT_TRUE(parallel.run(where) == expected);
    const observe::totals totals = observe::take_totals(where);
    EXPECT_EQ(totals.executor, executor);
    EXPECT_EQ(totals.tasks, static_cast<std::uint64_t>(expected.updates));
    inspections = std::max(inspections, parallel.inspections.load());
  });
  return static_cast<double>(inspections) / static_cast<double>(edges.size());
}

TEST(Executor, VerifiesEachVertexOnceInTwoPasses) {
  EXPECT_EQ(expect_sequential_outcome(make_site(), {}, by_colors), 2);
}

TEST(Executor, MarksOfSeveralThreadsAddUpToTheSequentialOnes) {
  const outcome expected = computation(sparse_graph(), {}).run_plainly();
  site where = make_site();
  bool helped = false;
  on_each_schedule([&] {
    computation parallel(sparse_graph(), {.naps = true});
    EXPECT_TRUE(parallel.run(where) == expected);
    helped = helped || parallel.helped;
  });
  EXPECT_TRUE(helped);
}

TEST(Executor, OutlinesSpareEveryInspection) {
  EXPECT_EQ(expect_sequential_outcome(make_site(plan::independent, 0, computation::sketch_own),
                                      {.reads_neighbors = false}, by_colors),
            0);
}

TEST(Executor, DirectedGraph) {
  expect_sequential_outcome(make_site(), {}, by_colors, distance::one,
                            random_graph(1500, 6000, 12, true));
}

TEST(Executor, InspectsOnlyVerticesThatWereActive) {
  expect_sequential_outcome(make_site(), {.only_below = 1000}, by_colors);
}

TEST(Executor, WritingNeighborsNeedsDistanceTwo) {
  expect_sequential_outcome(make_site(), {.writes_neighbors = true}, by_footprints);
  expect_sequential_outcome(make_site(), {.writes_neighbors = true}, by_colors, distance::two);
}

TEST(Executor, StrayReadFallsBack) {
  expect_sequential_outcome(make_site(), {.reads_far = true}, by_footprints);
}

TEST(Executor, AnyOrderLosesNoActivation) {
  expect_sequential_outcome(make_site(plan::inspected, trait::any_order), {.reads_far = true},
                            by_footprints);
}

TEST(Executor, LoadsOutsideTheWritesAreSteady) {
  EXPECT_EQ(expect_sequential_outcome(make_site(plan::reinspected, 0, computation::sketch_open), {},
                                      by_colors),
            2);
}

TEST(Executor, UnsteadyFootprintsAreNotKept) {
  expect_sequential_outcome(make_site(plan::reinspected, 0, computation::sketch_open),
                            {.rewires = true}, by_footprints);
}

TEST(Executor, TaskThatRunsAloneVoidsTheProofs) {
  expect_sequential_outcome(make_site(plan::inspected, trait::may_run_alone), {.alone_at = 700},
                            by_footprints);
}

TEST(Executor, NestingSitesJournalTheirActivations) {
  expect_sequential_outcome(make_site(plan::inspected, trait::nests), {.naps = true}, by_colors);
}

TEST(Executor, MeetingTheHeadFallsBack) {
  site where = make_site();
  where.inspect_head = [](environment variables, const void* /*item*/, footprint& out) {
    const int v = 5;
    return computation::inspect(variables, &v, out);
  };
  expect_sequential_outcome(std::move(where), {}, by_footprints);
}

TEST(Executor, AdaptsWithoutChangingTheOutcome) {
  const graph edges = random_graph(40'000, 100'000, 13);
  const outcome expected = computation(edges, {}).run_plainly();
  site where = make_site();
  for (const unsigned threads : {1U, 2U, 2U}) {
    use_threads(threads, false);
    EXPECT_TRUE(computation(edges, {}).run(where) == expected);
  }
}

TEST(Executor, ExceptionKeepsEarlierAddsAndLeavesTheRestPending) {
  for (const bool strays : {false, true}) {
    const habits style{.reads_far = strays, .naps = true, .throws_at = 800};
    computation plain(sparse_graph(), style);
    EXPECT_THROW(plain.run_plainly(), int);
    site where = make_site();
    on_each_schedule([&] {
      computation parallel(sparse_graph(), style);
      EXPECT_THROW(parallel.run(where), int);
      EXPECT_EQ(parallel.result().trace, plain.result().trace);
      frontier expected = plain.active;
      expected.limit_rounds(1);
      std::vector<bool> pending(sparse_graph().size());
      for (const int v : parallel.active) pending[v] = true;
      for (const int v : expected) EXPECT_TRUE(pending[v]) << v;
    });
  }
}

TEST(Executor, RunsInsideATask) {
  for (const bool strays : {false, true}) {
    const outcome expected = computation(sparse_graph(), {.reads_far = strays}).run_plainly();
    site where = make_site();
    on_each_schedule([&] {
      journal outer;
      const journal_scope in_task(&outer);
      EXPECT_TRUE(computation(sparse_graph(), {.reads_far = strays}).run(where) == expected);
      EXPECT_TRUE(computation(sparse_graph(), {.reads_far = strays}).run_plainly() == expected);
    });
  }
}

TEST(Executor, EmptyGraph) {
  const graph nothing;
  site where = make_site();
  on_each_schedule([&] { EXPECT_EQ(computation(nothing, {}).run(where).rounds, 0); });
}

}  // namespace
}  // namespace svs::test
