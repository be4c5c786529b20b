// The executors of worklist loops, driven by hand-written inspectors and compared with the
// sequential worklist.
#include <gtest/gtest.h>
#include <malloc.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <random>
#include <set>
#include <stdexcept>
#include <string>
#include <svs/detail/ordered.hpp>
#include <svs/svs.hpp>
#include <vector>

#include "observe.hpp"
#include "ordered/access_index.hpp"
#include "ordered/choice.hpp"
#include "settings.hpp"

namespace svs::detail {
namespace {

using ordered::method;

unsigned mix(unsigned value) { return (value * 2654435761U) >> 11; }

struct item {
  int time;
  int id;
};

template <class T>
void note(footprint& out, mode how, const T& object) {
  out.add(0, how, reinterpret_cast<word>(&object), sizeof object);
}

template <class T>
inspection note_load(footprint& out, const T& object) {
  const inspection result = out.check_load(0, reinterpret_cast<word>(&object), sizeof object);
  note(out, mode::read, object);
  return result;
}

// A program is a loop's body, key, condition and inspector, and the state that they work on.
// Virtual, so that the entry points are compiled once for all programs.
struct program {
  explicit program(unsigned loop_traits) : traits(loop_traits) {}
  virtual ~program() = default;

  virtual void run(const item& current, long& sum) = 0;
  virtual inspection inspect(const item& current, footprint& out) const = 0;
  [[nodiscard]] virtual bool safe(const item& /*current*/) const { return false; }

  void update(int cell, unsigned value) { cells[cell] = cells[cell] * 31 + value; }
  void record(int value) { add_in_order<&program::append>(*this, value); }
  void append(int value) { log.push_back(value); }

  unsigned traits;
  bool keyed = true;
  bool tested = false;
  bool reduces = false;
  int tie_break = 1;  // zero lets items of equal time tie
  worklist<item> list;
  std::vector<unsigned> cells = std::vector<unsigned>(501, 1);
  std::vector<int> log;  // stands for a reducer whose operation does not commute
  long total = 0;
};

constexpr unsigned pushing = trait::pushes | trait::accumulates;

void run_sequentially(program& code) {
  if (code.keyed) {
    for (const item& current : code.list) {
      SVS_ORDEREDBY(current.time, current.id * code.tie_break) code.run(current, code.total);
    }
  } else {
    for (const item& current : code.list) code.run(current, code.total);
  }
}

void run_translated(program& code, site& where) {
  const auto key = [&](item& each) { return make_key(each.time, each.id * code.tie_break); };
  const auto safe = [&](item& each) { return code.safe(each); };
  const auto plain = [&](item& each) {
    long unused = 0;
    code.run(each, unused);
  };
  const auto reducing = [&](item& each, long& sum) { code.run(each, sum); };
  if (!code.keyed) return worklist_loop(where, variables(code), code.list, task_body(plain));
  if (code.tested)
    return ordered_loop(where, variables(code), code.list, key, safe, task_body(plain));
  if (!code.reduces) return ordered_loop(where, variables(code), code.list, key, task_body(plain));
  ordered_loop(where, variables(code), code.list, key,
               task_body(reducing, reduce<reduction::sum>(code.total)));
}

struct outcome {
  std::string exception;
  observe::totals totals;
};

std::string exception_of(const std::function<void()>& loop) {
  try {
    loop();
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "";
}

outcome run_in_parallel(program& code) {
  const inspector inspect = [](environment names, const void* current, footprint& out) {
    return static_cast<const program*>(names[0])->inspect(*static_cast<const item*>(current), out);
  };
  const inspector head = [](environment names, const void*, footprint& out) {
    note(out, mode::write, static_cast<const program*>(names[0])->total);
    return inspection::complete;
  };
  const bool gated = (code.traits & trait::checks_loads) != 0;
  site where{"loop.cpp",
             7,
             gated ? plan::reinspected : plan::inspected,
             code.traits,
             gated,
             inspect,
             nullptr,
             code.reduces ? head : nullptr,
             nullptr,
             0};
  outcome result;
  result.exception = exception_of([&] { run_translated(code, where); });
  result.totals = observe::take_totals(where);
  return result;
}

// The executor expected under each of the values of SVS_ORDERED.
using executor_names = std::array<const char*, 5>;

constexpr executor_names stable_structure{"asynchronous KDG", "levels", "implicit KDG",
                                          "explicit KDG", "asynchronous KDG"};

class OrderedLoop : public testing::Test {
 protected:
  void SetUp() override { observe::start_recording(); }
  void TearDown() override {
    override_settings({});
    ordered::forced_method() = method::automatic;
  }

  // A null name is not checked.
  template <class Program, class... Arguments>
  static void sweep(const executor_names& expected, Arguments... arguments) {
    sweep_made(expected, [&] { return std::make_unique<Program>(arguments...); });
  }

  static void sweep_made(const executor_names& expected,
                         const std::function<std::unique_ptr<program>()>& make) {
    const std::unique_ptr<program> model = make();
    const std::string exception = exception_of([&] { run_sequentially(*model); });
    const run_settings cases[] = {{1, true, {}, 0}, {2, true, {}, 0}, {5, true, {}, 0},
                                  {2, true, 1, 0},  {3, true, 2, 0},  {2, false, {}, 0}};
    for (std::size_t forced = 0; forced < expected.size(); ++forced) {
      for (const run_settings& chosen : cases) {
        SCOPED_TRACE(testing::Message() << "method " << forced << ", threads " << chosen.threads
                                        << ", hostile " << chosen.hostile.value_or(0));
        override_settings(chosen);
        ordered::forced_method() = static_cast<method>(forced);
        const std::unique_ptr<program> code = make();
        const outcome result = run_in_parallel(*code);
        ASSERT_EQ(result.exception, exception);
        ASSERT_EQ(code->log, model->log);
        if (!exception.empty()) continue;
        ASSERT_EQ(code->cells, model->cells);
        ASSERT_EQ(code->total, model->reduces ? model->total : 0);
        ASSERT_TRUE(code->list.empty());
        if (chosen.eager && !chosen.hostile && expected[forced] != nullptr) {
          EXPECT_STREQ(result.totals.executor, expected[forced]);
        }
      }
    }
  }
};

// Each element updates two cells and pushes its own next update, often inside the window.
struct mesh : program {
  explicit mesh(unsigned more = trait::stable_source) : program(pushing | more) {
    for (int id = 0; id < 300; ++id) list.push({static_cast<int>(mix(id) % 100), id});
  }
  static std::array<int, 2> ends(const item& update) {
    return {static_cast<int>(mix(update.id + 1) % 500), static_cast<int>(mix(update.id * 7) % 500)};
  }
  void run(const item& current, long& sum) override {
    const auto [a, b] = ends(current);
    update(a, cells[b] + current.time);
    update(b, cells[a]);
    sum += cells[a] % 100;
    if (current.id % 3 == 0) record(current.id);
    const int step = current.id % 16 == 0 ? 3 : 40 + current.id % 50;
    if (current.time < 400) list.push({current.time + step, current.id});
  }
  inspection inspect(const item& current, footprint& out) const override {
    for (const int cell : ends(current)) note(out, mode::write, cells[cell]);
    return inspection::complete;
  }
};

constexpr executor_names without_levels(executor_names names) {
  names[1] = "inline";
  return names;
}

TEST_F(OrderedLoop, StableSourceKeepsAddsInKeyOrder) {
  sweep<mesh>(without_levels(stable_structure));
}

TEST_F(OrderedLoop, GrowingContainersKeepNoFootprint) {
  sweep<mesh>({"implicit KDG", "inline", "implicit KDG", "implicit KDG", "implicit KDG"},
              trait::stable_source | trait::grows);
}

TEST_F(OrderedLoop, SumsIntegerReductions) {
  struct summing : mesh {
    summing() { reduces = true; }
  };
  sweep<summing>(without_levels(stable_structure));
}

TEST_F(OrderedLoop, ATaskThatRunsAloneSeesTheEarlierAddsAndNoOthers) {
  struct looking : mesh {
    explicit looking(bool sums) : mesh(trait::stable_source | trait::may_run_alone) {
      reduces = sums;
    }
    static bool looks(const item& current) { return current.id % 16 == 0 && current.time % 7 == 0; }
    void run(const item& current, long& sum) override {
      if (looks(current)) record(static_cast<int>(log.size() + (reduces ? sum : 0)));
      mesh::run(current, sum);
    }
    inspection inspect(const item& current, footprint& out) const override {
      return looks(current) ? inspection::alone : mesh::inspect(current, out);
    }
  };
  sweep<looking>(without_levels(stable_structure), false);
  sweep<looking>({"inline", "inline", "inline", "inline", "inline"}, true);
}

TEST_F(OrderedLoop, PrintsInKeyOrderBeyondThePromise) {
  struct printing : mesh {
    static bool prints(const item& current) {
      return current.id % 16 == 0 && current.time % 5 == 0;
    }
    void run(const item& current, long& sum) override {
      if (prints(current)) update(500, current.id);
      mesh::run(current, sum);
    }
    inspection inspect(const item& current, footprint& out) const override {
      if (prints(current)) out.add(0, mode::write, hidden_state, 1);
      return mesh::inspect(current, out);
    }
  };
  sweep<printing>(without_levels(stable_structure));
}

TEST_F(OrderedLoop, ThrowsTheEarliestExceptionEvenOfATaskNotYetPushed) {
  struct throwing : mesh {
    void run(const item& current, long& sum) override {
      mesh::run(current, sum);
      if (current.time > (current.id == 32 ? 200 : 204)) {
        throw std::runtime_error(std::to_string(current.id) + " " + std::to_string(current.time));
      }
    }
  };
  sweep<throwing>({});
}

// Events hop between cells, and arrive no sooner than the lookahead.
struct network : program {
  static constexpr int lookahead = 20;

  explicit network(unsigned more, bool has_test = true) : program(pushing | more) {
    tested = has_test;
    for (int id = 0; id < 200; ++id) list.push({static_cast<int>(mix(id) % 60), id * 500 + id});
  }
  void run(const item& current, long& /*sum*/) override {
    const int cell = current.id % 500;
    update(cell, current.id);
    record(cell);
    const unsigned draw = mix(cells[cell]);
    if (current.time > 300) return;
    list.push({current.time + lookahead + static_cast<int>(draw % 30),
               current.id - cell + static_cast<int>(draw % 100)});
  }
  inspection inspect(const item& current, footprint& out) const override {
    note(out, mode::write, cells[current.id % 500]);
    return inspection::complete;
  }
  [[nodiscard]] bool safe(const item& current) const override {
    return current.time < list.earliest().time + lookahead;
  }
};

constexpr executor_names tested_structure{"explicit KDG", "inline", "implicit KDG", "explicit KDG",
                                          "explicit KDG"};

TEST_F(OrderedLoop, RunsOnlyTheSourcesThatPassTheTest) {
  sweep<network>(tested_structure, 0U);
  sweep<network>(without_levels(stable_structure), trait::steady_safe_test);
}

TEST_F(OrderedLoop, IsRightWithNoPromise) {
  sweep<network>({"inline", "inline", "implicit KDG", "explicit KDG", "explicit KDG"}, 0U, false);
}

TEST_F(OrderedLoop, RunsTheEarliestThoughTheTestThrows) {
  struct refusing : network {
    refusing() : network(0) {}
    [[nodiscard]] bool safe(const item& current) const override {
      if (current.id < 2000) throw std::runtime_error("condition");
      return network::safe(current);
    }
  };
  sweep<refusing>(tested_structure);
}

// A late task follows a pointer that is set by a task which has yet to be pushed.
struct late_pointers : program {
  explicit late_pointers(unsigned more) : program(pushing | trait::checks_loads | more) {
    tested = more == 0;
    for (int id = 0; id < 100; ++id) {
      list.push({id, id});
      list.push({id + 50, id + 200});
    }
  }
  void run(const item& current, long& /*sum*/) override {
    const int own = current.id % 100;
    update(own, current.id);
    if (current.id < 100) return list.push({current.time + 10, own + 100});
    if (current.id < 200) {
      targets[own] = &indices[own];
      indices[own] = own + 100;
    } else {
      update(*targets[own], cells[own]);
    }
  }
  inspection inspect(const item& current, footprint& out) const override {
    const int own = current.id % 100;
    note(out, mode::write, cells[own]);
    if (current.id < 100) return inspection::complete;
    if (current.id < 200) {
      note(out, mode::write, targets[own]);
      note(out, mode::write, indices[own]);
      return inspection::complete;
    }
    if (note_load(out, targets[own]) != inspection::complete) return inspection::stale;
    if (note_load(out, *targets[own]) != inspection::complete) return inspection::stale;
    note(out, mode::write, cells[*targets[own]]);
    return inspection::complete;
  }
  [[nodiscard]] bool safe(const item& current) const override {
    return current.time < list.earliest().time + 10;
  }

  std::array<int*, 100> targets{};
  std::array<int, 100> indices{};
};

TEST_F(OrderedLoop, NeverFollowsAPointerThatALaterPushWillSet) {
  sweep<late_pointers>({"implicit KDG", "inline", "implicit KDG", "explicit KDG", "explicit KDG"},
                       trait::stable_source);
  sweep<late_pointers>({"implicit KDG", "inline", "implicit KDG", "implicit KDG", "implicit KDG"},
                       0U);
}

// A waiting task's footprint moves when a child that comes before it runs.
TEST_F(OrderedLoop, InspectsNeighboursAgain) {
  struct moving : program {
    moving() : program(pushing | trait::checks_loads | trait::stable_source) {
      for (int id = 0; id < 100; ++id) {
        list.push({id, id});
        list.push({id + 20, id + 200});
        list.push({id + 21, id + 300});
      }
    }
    [[nodiscard]] int target(int own) const { return own + (cells[own] == 1 ? 200 : 300); }
    void run(const item& current, long& /*sum*/) override {
      const int own = current.id % 100;
      if (current.id < 100) list.push({current.time + 2, own + 100});
      if (current.id / 100 == 1) update(own, 5);
      if (current.id / 100 == 2) update(target(own), 6);
      update(current.id < 300 ? own + 100 : own + 300, current.id);
    }
    inspection inspect(const item& current, footprint& out) const override {
      const int own = current.id % 100;
      if (current.id / 100 == 1) note(out, mode::write, cells[own]);
      if (current.id / 100 == 2) {
        if (note_load(out, cells[own]) != inspection::complete) return inspection::stale;
        note(out, mode::write, cells[target(own)]);
      }
      if (current.id >= 300) note(out, mode::write, cells[own + 300]);
      // All tasks of a group read or write this, which keeps the promise.
      note(out, current.id < 200 ? mode::write : mode::read, cells[own + 400]);
      if (current.id < 300) note(out, mode::write, cells[own + 100]);
      return inspection::complete;
    }
  };
  sweep<moving>({"implicit KDG", "inline", "implicit KDG", "explicit KDG", "explicit KDG"});
}

TEST_F(OrderedLoop, NeedsNoPromiseWithoutPushes) {
  struct forest : program {
    forest() : program(trait::checks_loads) {
      reduces = true;
      std::iota(cells.begin(), cells.end(), 0);
      for (int id = 0; id < 1000; ++id) list.push({static_cast<int>(mix(id * 3) % 300), id});
    }
    [[nodiscard]] unsigned root(unsigned vertex) const {
      return cells[vertex] == vertex ? vertex : root(cells[vertex]);
    }
    void run(const item& current, long& sum) override {
      const auto [a, b] = mesh::ends(current);
      if (root(a) == root(b)) return;
      cells[root(a)] = root(b);
      sum += current.time;
    }
    inspection inspect(const item& current, footprint& out) const override {
      std::array<int, 2> roots = mesh::ends(current);
      for (int& vertex : roots) {
        for (;; vertex = static_cast<int>(cells[vertex])) {
          if (note_load(out, cells[vertex]) != inspection::complete) return inspection::stale;
          if (static_cast<int>(cells[vertex]) == vertex) break;
        }
      }
      if (roots[0] != roots[1]) note(out, mode::write, cells[roots[0]]);
      return inspection::complete;
    }
  };
  sweep<forest>(
      {"sorted windows", "sorted windows", "implicit KDG", "explicit KDG", "explicit KDG"});
}

// Breadth-first search, whose depths do not depend on the order within a level.
struct search : program {
  search(unsigned more, bool has_key) : program(pushing | more) {
    keyed = has_key;
    tie_break = 0;
    list.push({2, 0});
  }
  void run(const item& current, long& /*sum*/) override {
    if (cells[current.id] != 1) return;
    cells[current.id] = current.time;
    if (!keyed) record(current.id);
    for (int edge = 0; edge < 3; ++edge) {
      list.push({current.time + 1, static_cast<int>(mix(current.id * 3 + edge) % 500)});
    }
  }
  inspection inspect(const item& current, footprint& out) const override {
    note(out, mode::write, cells[current.id]);
    return inspection::complete;
  }
};

TEST_F(OrderedLoop, RunsEqualKeysTogether) {
  sweep<search>({"levels", "levels", "implicit KDG", "explicit KDG", "explicit KDG"}, 0U, true);
}

TEST_F(OrderedLoop, PrefersLongLevelsToAGraph) {
  struct flat : search {
    flat() : search(trait::stable_source, true) {
      for (int id = 0; id < 3000; ++id) list.push({2, id % 500});
    }
    void run(const item& current, long& /*sum*/) override { update(current.id, 1); }
  };
  executor_names names = stable_structure;
  names[0] = "levels";
  sweep<flat>(names);
}

TEST_F(OrderedLoop, KeepsFirstInFirstOutOrder) {
  sweep<search>({"batches", "batches", "batches", "batches", "batches"}, 0U, false);
}

TEST_F(OrderedLoop, RunsEachItemOnceInAnyOrder) {
  struct counting : program {
    counting() : program(pushing | trait::any_order) {
      keyed = false;
      list.push({0, 1});
    }
    void run(const item& current, long& /*sum*/) override {
      cells[mix(current.id) % 50] += current.id;
      for (int side = 0; side < 2 && current.id < 1000; ++side)
        list.push({0, 2 * current.id + side});
    }
    inspection inspect(const item& current, footprint& out) const override {
      note(out, mode::write, cells[mix(current.id) % 50]);
      return inspection::complete;
    }
  };
  sweep<counting>({"batches", "batches", "batches", "batches", "batches"});
}

struct stepping_back : mesh {
  explicit stepping_back(bool allowed) { list.allow_earlier_pushes(allowed); }
  void run(const item& current, long& sum) override {
    if (current.id == 77 && current.time > 400) list.push({current.time - 200, 1000});
    mesh::run(current, sum);
  }
};

TEST_F(OrderedLoop, RunsEarlierPushesInlineIfAllowed) {
  sweep<stepping_back>({"inline", "inline", "inline", "inline", "inline"}, true);
}

TEST_F(OrderedLoop, LeavesEachItemRunOrPendingAfterAnException) {
  struct once : program {
    explicit once(bool has_key) : program(0) {
      keyed = has_key;
      for (int id = 0; id <= 500; ++id) list.push({id, id});
    }
    void run(const item& current, long& /*sum*/) override {
      ++cells[current.id];
      if (current.id % 100 == 50) throw std::runtime_error("again");
    }
    inspection inspect(const item& current, footprint& out) const override {
      note(out, mode::write, cells[current.id]);
      return inspection::complete;
    }
  };
  override_settings({3, true, {}, 0});
  for (int forced = 0; forced < 10; ++forced) {
    ordered::forced_method() = static_cast<method>(forced / 2);
    once code(forced % 2 == 0);
    while (!run_in_parallel(code).exception.empty()) {
    }
    EXPECT_EQ(code.cells, std::vector<unsigned>(501, 2)) << forced;
  }
}

TEST_F(OrderedLoop, TakesMemoryForThePendingItemsOnly) {
  struct endless : mesh {
    void run(const item& current, long& /*sum*/) override {
      if (current.id == 0) {
        const struct mallinfo2 heap = mallinfo2();
        (current.time < 5'000 ? early_bytes : late_bytes) = heap.uordblks + heap.hblkhd;
      }
      add_in_order<&endless::count>(*this, 1);
      if (current.time < 50'000) list.push({current.time + 50 + current.id % 100, current.id});
    }
    void count(int tasks) { total += tasks; }

    std::size_t early_bytes = 0;
    std::size_t late_bytes = 0;
  };
  override_settings({2, true, {}, 0});
  for (int forced = 0; forced < 5; ++forced) {
    ordered::forced_method() = static_cast<method>(forced);
    endless code;
    code.keyed = forced != 0;
    run_in_parallel(code);
    // Keeping as little as each item would take twice this.
    EXPECT_LT(code.late_bytes, code.early_bytes + code.total * sizeof(item) / 2) << forced;
  }
}

using OrderedLoopDeathTest = OrderedLoop;

TEST_F(OrderedLoopDeathTest, NamesTheLoopThatPushesAnEarlierKey) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  override_settings({2, true, {}, 0});
  for (const method forced : {method::levels, method::implicit_graph, method::asynchronous}) {
    ordered::forced_method() = forced;
    stepping_back code(false);
    EXPECT_EXIT(run_in_parallel(code), testing::ExitedWithCode(1),
                "loop.cpp:7: .*allow_earlier_pushes");
  }
}

TEST(AccessIndex, FindsExactlyTheConflictingTasks) {
  std::mt19937_64 random(1);
  const auto draw = [&] {
    const word begin = (random() % 8 == 0 ? hidden_state : 0) + random() % 100'000;
    const word length = 1 + random() % (word{1} << random() % (random() % 50 == 0 ? 60 : 12));
    return access{begin, begin + length, 0, random() % 2 == 0 ? mode::read : mode::write};
  };
  ordered::access_index index;
  std::vector<std::array<access, 2>> footprints(200);
  std::vector<ordered::access_index::group> groups(200, ordered::access_index::none);
  for (int step = 0; step < 3000; ++step) {
    const auto task = static_cast<seat>(random() % 200);
    index.remove(groups[task]);
    footprints[task] = {draw(), draw()};
    groups[task] = index.add(task, footprints[task]);

    const access probe = draw();
    std::set<seat> found;
    std::set<seat> expected;
    index.each_conflict(probe, [&](seat other, slot_index) { found.insert(other); });
    for (seat other = 0; other < 200; ++other) {
      for (const access& own : footprints[other]) {
        if (overlap(own, probe) && conflicts(own.how, probe.how)) expected.insert(other);
      }
    }
    ASSERT_EQ(found, expected);
  }
}

}  // namespace
}  // namespace svs::detail
