// Ordered loops whose tasks push, with `stablesource`, `safeif` or neither.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "loop_programs.hpp"

namespace svs::detail::test {
namespace {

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

}  // namespace
}  // namespace svs::detail::test
