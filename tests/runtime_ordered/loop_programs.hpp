// Worklist loops with hand-written inspectors, and a fixture that compares each executor with the
// sequential worklist.
#pragma once

#include <gtest/gtest.h>

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <svs/detail/ordered.hpp>
#include <svs/svs.hpp>
#include <vector>

#include "observe.hpp"
#include "ordered/choice.hpp"
#include "settings.hpp"

namespace svs::detail::test {

using ordered::method;

inline unsigned mix(unsigned value) { return (value * 2654435761U) >> 11; }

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

inline constexpr unsigned pushing = trait::pushes | trait::accumulates;

struct outcome {
  std::string exception;
  observe::totals totals;
};

void run_sequentially(program& code);
outcome run_in_parallel(program& code);
std::string exception_of(const std::function<void()>& loop);

// The executor expected under each of the values of SVS_ORDERED.
using executor_names = std::array<const char*, 5>;

inline constexpr executor_names stable_structure{"asynchronous KDG", "levels", "implicit KDG",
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

}  // namespace svs::detail::test
