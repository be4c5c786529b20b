// What runs beside what, and when. A task that awaits a signal stands for a long one.
#include <sys/resource.h>

#include <array>
#include <numeric>
#include <stdexcept>
#include <string>

#include "pool.hpp"
#include "stated_tasks.hpp"

namespace svs::detail::test {
namespace {

void spin(std::int64_t nanoseconds) {
  for (const std::int64_t end = clock_ns() + nanoseconds; clock_ns() < end;) {
  }
}

struct recording {
  recording() { observe::start_recording(); }
  ~recording() { watchers &= ~watcher::recorder; }
};

// Whether a task with the second footprint can run while one with the first is held up.
bool can_overlap(const uses& earlier, const uses& later) {
  run_with(3);
  signal release;
  std::atomic<bool> overlapped = false;
  in_scope([&](scope& tasks) {
    hold(tasks, earlier, release);
    tasks.spawn(new_site(), [&] { overlapped = !release.is_raised(); }, later);
    const std::int64_t deadline = clock_ns() + 10'000'000;
    wait_until([&] { return overlapped || clock_ns() > deadline; });
    release.raise();
  });
  return overlapped;
}

// As can_overlap(), where it is expected: the held task waits for the later one.
void expect_overlap(const uses& earlier, const uses& later) {
  run_with(2);
  signal release;
  in_scope([&](scope& tasks) {
    hold(tasks, earlier, release);
    tasks.spawn(new_site(), [&] { release.raise(); }, later);
  });
}

TEST(Conflicts, FollowTheTableOfModes) {
  const std::array<char, 16> bytes{};
  for (const mode earlier : {mode::read, mode::write, mode::read_part, mode::write_part,
                             mode::complete, mode::depend, mode::accumulate}) {
    for (const mode later : {mode::read, mode::write, mode::read_part, mode::write_part,
                             mode::complete, mode::depend, mode::accumulate}) {
      SCOPED_TRACE(testing::Message() << int(earlier) << " then " << int(later));
      const uses first{use(earlier, &bytes[0], 9)};
      const uses second{use(later, &bytes[8], 8)};
      if (conflicts(earlier, later)) {
        EXPECT_FALSE(can_overlap(first, second));
      } else {
        expect_overlap(first, second);
      }
    }
  }
  expect_overlap({use(mode::write, &bytes[0], 8)}, {use(mode::write, &bytes[8], 8)});
}

TEST(Conflicts, SurviveTheMergingOfALargeFootprint) {
  static const std::array<std::array<char, 4096>, 20> rows{};
  uses stencil;
  for (const std::size_t field : {16, 0, 8}) {
    for (const auto& row : rows) {
      stencil.push_back(use(mode::read, &row[field], 1000));
      stencil.push_back(use(mode::write, &row[2048 + field], 1000));
    }
  }
  EXPECT_FALSE(can_overlap(stencil, {writes(rows[0][0])}));
  EXPECT_FALSE(can_overlap(stencil, {writes(rows[19][1015])}));
  EXPECT_FALSE(can_overlap(stencil, {reads(rows[7][2048 + 1015])}));
  expect_overlap(stencil, {reads(rows[7][0]), writes(rows[7][1016]), writes(rows[7][2047])});
}

TEST(PlainCode, WaitsOnlyForItsOwnConflicts) {
  run_with(2);
  int slow = 0;
  int quick = 0;
  signal release;
  in_scope([&](scope& tasks) {
    hold(tasks, {writes(slow)}, release);
    tasks.spawn(new_site(), [&] { slow = 1; }, uses{writes(slow)});
    tasks.spawn(new_site(), [&] { quick = 2; }, uses{writes(quick)});
    wait_for(tasks, {reads(quick)});
    EXPECT_EQ(quick, 2);
    EXPECT_TRUE(tasks.busy());
    release.raise();
    wait_for(tasks, {reads(slow)});
    EXPECT_EQ(slow, 1);
  });
}

TEST(PlainCode, RunsNoUnrelatedTaskOfUnknownLength) {
  run_with(1);
  int unrelated = 0;
  int first = 0;
  int wanted = 0;
  in_scope([&](scope& tasks) {
    tasks.spawn(new_site(), [&] { unrelated = 1; }, uses{writes(unrelated)});
    tasks.spawn(new_site(), [&] { first = 1; }, uses{writes(first)});
    tasks.spawn(new_site(), [&] { wanted = first + 1; }, uses{reads(first), writes(wanted)});
    wait_for(tasks, {reads(wanted)});
    EXPECT_EQ(wanted, 2);
    EXPECT_EQ(unrelated, 0);
  });
  EXPECT_EQ(unrelated, 1);
}

TEST(PlainCode, HelpsWithALoopInsideTheAwaitedTask) {
  run_with(2);
  signal started;
  signal helped;
  in_scope([&](scope& tasks) {
    const auto loop = [&] {
      started.raise();
      run_parallel(2, [&](unsigned lane) { lane == 0 ? helped.await() : helped.raise(); });
    };
    tasks.spawn(new_site(), loop, uses{});
    started.await();
  });
}

TEST(Lifetime, ALocalOutlivesItsTasks) {
  static site& end_of_int = new_site(0, [](environment v, const void*, footprint& out) {
    out.add(0, mode::write, reinterpret_cast<std::uintptr_t>(v[0]), sizeof(int));
    return inspection::complete;
  });
  for_each_schedule([] {
    std::array<int, 200> seen{};
    site& where = new_site();
    in_scope([&](scope& tasks) {
      for (int i = 0; i < 200; ++i) {
        int local = i;
        const lifetime guard(tasks, end_of_int, local);
        tasks.spawn(where, [&, i] { seen[i] = local; }, uses{reads(local), writes(seen[i])});
      }
    });
    for (int i = 0; i < 200; ++i) ASSERT_EQ(seen[i], i);
  });
}

// Writes through the pointer that is its variable.
inspection through_pointer(environment v, const void* /*item*/, footprint& out) {
  const access pointer = use(mode::read, v[0], sizeof(int*));
  const inspection checked = out.check_load(0, pointer.begin, sizeof(int*));
  if (checked != inspection::complete) return checked;
  out.add(0, mode::read, pointer.begin, sizeof(int*));
  int& target = **static_cast<int* const*>(v[0]);
  out.add(1, mode::write, writes(target).begin, sizeof target);
  return inspection::complete;
}

TEST(Inspection, WaitsForTheWriterOfWhatItLoads) {
  for_each_schedule([] {
    int target = 0;
    int* pointer = nullptr;
    in_scope([&](scope& tasks) {
      tasks.spawn(new_site(), [&] { pointer = &target; }, uses{writes(pointer)});
      tasks.spawn(new_site(0, through_pointer), [&] { *pointer = 7; }, pointer);
      wait_for(tasks, {reads(target)});
      EXPECT_EQ(target, 7);
    });
  });
}

TEST(Inspection, LoadsNothingThatAFailedTaskShouldHaveWritten) {
  for_each_schedule([] {
    int* pointer = nullptr;
    const auto program = [&](scope& tasks) {
      tasks.spawn(new_site(), [] { throw std::runtime_error("early"); }, uses{writes(pointer)});
      tasks.spawn(new_site(0, through_pointer), [&] { *pointer = 7; }, pointer);
    };
    EXPECT_THROW(in_scope(program), std::runtime_error);
  });
}

TEST(Inspection, AnUnknownTaskRunsAloneOnTheCallingThread) {
  run_with(3);
  std::array<int, 50> done{};
  site& unknown =
      new_site(0, [](environment, const void*, footprint&) { return inspection::alone; });
  in_scope([&](scope& tasks) {
    for (int& each : done) tasks.spawn(new_site(), [&] { each = 1; }, uses{writes(each)});
    bool ran = false;
    tasks.spawn(unknown, [&, caller = std::this_thread::get_id()] {
      EXPECT_EQ(std::this_thread::get_id(), caller);
      EXPECT_EQ(std::accumulate(done.begin(), done.end(), 0), 50);
      ran = true;
    });
    EXPECT_TRUE(ran);
  });
}

TEST(AnyOrder, OvertakesItsOwnKindOnly) {
  run_with(2);
  int input = 0;
  std::string order;
  const svs::kind other;
  signal release;
  in_scope([&](scope& tasks) {
    hold(tasks, {writes(input)}, release);
    const uses blocked{reads(input), writes(order)};
    tasks.spawn(new_site(trait::any_order), [&] { order += 'a'; }, blocked);
    const auto overtaker = [&] {
      order += 'b';
      release.raise();
    };
    tasks.spawn(new_site(trait::any_order), overtaker, uses{writes(order)});
    tasks.spawn(
        new_site(trait::any_order), clauses{}.kind(other).priority(9), [&] { order += 'c'; },
        uses{writes(order)});
  });
  EXPECT_EQ(order, "bac");
}

TEST(AnyOrder, KeepsToStagesAndToWhatInspectorsLoaded) {
  run_with(1);
  const svs::stage loaded;
  std::string order;
  int first = 0;
  int second = 0;
  int* pointer = &first;
  const clauses urgent = clauses{}.priority(9);
  in_scope([&](scope& tasks) {
    tasks.spawn(
        new_site(trait::any_order), [&] { order += 'a'; },
        uses{writes(order), use(mode::complete, loaded)});
    tasks.spawn(
        new_site(trait::any_order), urgent, [&] { order += 'b'; },
        uses{writes(order), use(mode::depend, loaded)});
    tasks.spawn(new_site(trait::any_order, through_pointer), [&] { ++*pointer; }, pointer);
    tasks.spawn(
        new_site(trait::any_order), urgent, [&] { pointer = &second; }, uses{writes(pointer)});
  });
  EXPECT_EQ(order, "ab");
  EXPECT_EQ(first, 1);
}

TEST(AnyOrder, TasksStayAtomic) {
  for_each_schedule([] {
    std::array<std::atomic<int>, 6> inside{};
    site& where = new_site(trait::any_order);
    in_scope([&](scope& tasks) {
      for (std::size_t i = 0; i < 300; ++i) {
        std::atomic<int>* const pair = &inside[i * 7 % 5];
        const auto body = [pair] {
          EXPECT_EQ(pair[0]++ + pair[1]++, 0);
          spin(20'000);
          --pair[0];
          --pair[1];
        };
        tasks.spawn(where, body, uses{use(mode::write, pair, 2 * sizeof *pair)});
      }
    });
  });
}

TEST(Order, PriorityComesFirstAndThenASuccessor) {
  run_with(1);
  int data = 0;
  std::string order;
  in_scope([&](scope& tasks) {
    tasks.spawn(new_site(), clauses{}.priority(-1), [&] { order += 'a'; }, uses{});
    tasks.spawn(new_site(), [&] { order += 'b'; }, uses{writes(data)});
    tasks.spawn(new_site(), [&] { order += 'c'; }, uses{});
    tasks.spawn(new_site(), [&] { order += 'd'; }, uses{reads(data)});
    tasks.spawn(new_site(), clauses{}.priority(1), [&] { order += 'e'; }, uses{});
  });
  EXPECT_EQ(order, "ebdca");
}

TEST(Exceptions, TheEarliestWinsAndItsDependentsDoNotRun) {
  run_with(3);
  int data = 0;
  bool dependent_ran = false;
  signal later_threw;
  const auto program = [&](scope& tasks) {
    const auto slow = [&] {
      later_threw.await();
      throw std::runtime_error("earliest");
    };
    tasks.spawn(new_site(), slow, uses{writes(data)});
    tasks.spawn(new_site(), [&] { dependent_ran = true; }, uses{reads(data)});
    const auto quick = [&] {
      later_threw.raise();
      throw std::logic_error("later");
    };
    tasks.spawn(new_site(), quick, uses{});
    throw std::logic_error("plain code");
  };
  EXPECT_THROW(in_scope(program), std::runtime_error);
  EXPECT_FALSE(dependent_ran);
}

TEST(Exceptions, AThrowingCopyAtSpawnLosesNoEarlierTask) {
  struct fragile {
    fragile(int& live, int copies) : alive(live), copies_left(copies) { ++alive; }
    fragile(const fragile& other) : alive(other.alive), copies_left(other.copies_left - 1) {
      if (copies_left < 0) throw std::length_error("copy");
      ++alive;
    }
    ~fragile() { --alive; }
    void operator()() const { ADD_FAILURE() << "a task ran that was never copied"; }
    int& alive;
    int copies_left;
  };
  for (const int copies : {0, 1}) {
    run_with(2);
    int alive = 0;
    int earlier = 0;
    const auto program = [&](scope& tasks) {
      tasks.spawn(new_site(), [&] { earlier = 1; }, uses{writes(earlier)});
      tasks.spawn(new_site(), fragile(alive, copies), uses{writes(earlier)});
    };
    EXPECT_THROW(in_scope(program), std::length_error);
    EXPECT_EQ(earlier, 1);
    EXPECT_EQ(alive, 0);
  }
}

TEST(Closures, KeepTheirAlignmentAndSize) {
  struct alignas(256) wide {
    std::array<int, 5000> numbers;
  };
  for_each_schedule([] {
    std::array<int, 20> sums{};
    site& where = new_site();
    in_scope([&](scope& tasks) {
      for (int& sum : sums) {
        wide copied{};
        copied.numbers.back() = 3;
        const auto body = [copied, &sum] {
          sum = copied.numbers.back() + static_cast<int>(reads(copied).begin % alignof(wide));
        };
        tasks.spawn(where, body, uses{writes(sum)});
      }
    });
    for (const int sum : sums) EXPECT_EQ(sum, 3);
  });
}

// Writes the `long` that is its variable.
inspection writes_long(environment v, const void* /*item*/, footprint& out) {
  out.add(0, mode::write, reinterpret_cast<std::uintptr_t>(v[0]), sizeof(long));
  return inspection::complete;
}

long count_leaves(site& where, int n, int other_branch) {
  if (n < 2) return 1;
  long left = 0;
  scope tasks;
  tasks.spawn(where, [&, n] { left = count_leaves(where, n - 1, other_branch); }, left);
  const long right = count_leaves(where, n - other_branch, other_branch);
  tasks.sync();
  return left + right;
}

TEST(Recursion, NeedsNoCutOff) {
  for_each_schedule([] { EXPECT_EQ(count_leaves(new_site(0, writes_long), 17, 2), 2584); });
  run_with(2, false);
  const recording observed;
  site& where = new_site(trait::nests, writes_long);
  EXPECT_EQ(count_leaves(where, 29, 2), 832040);
  const observe::totals sums = observe::take_totals(where);
  EXPECT_EQ(sums.tasks, 832039U);
  EXPECT_GT(sums.all_inline(), sums.tasks / 2);
  EXPECT_LT(sums.all_inline(), sums.tasks);
}

TEST(Recursion, MayBeDeep) {
  for_each_schedule([] { EXPECT_EQ(count_leaves(new_site(0, writes_long), 3000, 3000), 3000); });
}

TEST(Grain, TinyTasksGoInlineAndLongOnesDoNot) {
  run_with(2, false);
  std::vector<long> values(200'000);
  site& tiny = new_site(0, writes_long);
  std::size_t found_idle = 0;
  in_scope([&](scope& tasks) {
    for (long& value : values) {
      tasks.spawn(tiny, [&] { ++value; }, value);
      found_idle += tasks.busy() ? 0 : 1;
    }
  });
  EXPECT_GT(found_idle, values.size() / 2);
  EXPECT_EQ(values, std::vector<long>(values.size(), 1));

  const recording observed;
  site& slow = new_site(0, writes_long);
  in_scope([&](scope& tasks) {
    for (std::size_t i = 0; i < 200; ++i) tasks.spawn(slow, [] { spin(100'000); }, values[i]);
  });
  const observe::totals sums = observe::take_totals(slow);
  EXPECT_STREQ(sums.executor, "dataflow");
  EXPECT_EQ(sums.all_inline(), 0U);
}

TEST(Throttle, BoundsTheMemoryOfAProducerThatNobodyHelps) {
  run_with(1);
  const auto peak_kilobytes = [] {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
  };
  const long before = peak_kilobytes();
  constexpr word count = 2'000'000;
  // Each task has a location of its own, so the table too must forget.
  site& where = new_site(0, [](environment v, const void*, footprint& out) {
    out.add(0, mode::write, class_locations + 2 * *static_cast<const word*>(v[0]), 1);
    return inspection::complete;
  });
  word ran = 0;
  in_scope([&](scope& tasks) {
    for (word i = 0; i < count; ++i) tasks.spawn(where, [&] { ++ran; }, i);
  });
  EXPECT_EQ(ran, count);
  EXPECT_LT(peak_kilobytes() - before, 64 << 10);
}

TEST(Throttle, TasksMayHaveTenThousandAccesses) {
  for (const unsigned threads : {1U, 3U}) {
    run_with(threads);
    std::vector<word> actual(30'000, 1);
    std::vector<word> expected = actual;
    const auto update = [](std::vector<word>& values, word round) {
      for (word i = round % 3; i < values.size(); i += 3) values[i] = values[i] * 3 + round;
    };
    site& where = new_site();
    in_scope([&](scope& tasks) {
      for (word round = 0; round < 20; ++round) {
        uses scattered;
        for (word i = round % 3; i < actual.size(); i += 3) scattered.push_back(writes(actual[i]));
        tasks.spawn(where, [&, round] { update(actual, round); }, scattered);
        update(expected, round);
      }
    });
    EXPECT_EQ(actual, expected);
  }
}

}  // namespace
}  // namespace svs::detail::test
