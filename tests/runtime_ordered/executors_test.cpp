// Levels, batches and sorted windows, and what holds for every executor.
#include <malloc.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "loop_programs.hpp"

namespace svs::detail::test {
namespace {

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

}  // namespace
}  // namespace svs::detail::test
