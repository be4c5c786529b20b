// Reducers, channels and versioned objects among statement tasks.
#include <array>
#include <climits>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <svs/channel.hpp>
#include <svs/detail/channel_loop.hpp>
#include <svs/detail/task_body.hpp>
#include <svs/reducer.hpp>
#include <svs/versioned.hpp>

#include "dataflow/version_budget.hpp"
#include "pool.hpp"
#include "stated_tasks.hpp"

namespace svs::detail::test {
namespace {

TEST(Reducer, RoundsAsTheSequentialSumDoes) {
  struct moments {
    float first;
    double second;
  };
  const auto add = [](moments a, moments b) {
    return moments{a.first + b.first, a.second + b.second};
  };
  const auto term = [](int task, int k) {
    return moments{1.0F / static_cast<float>(task + k + 1), 1e9 / (task * 97 + k + 3)};
  };
  moments expected{};
  for (int task = 0; task < 300; ++task) {
    for (int k = 0; k < task; ++k) expected = add(expected, term(task, k));
  }
  for_each_schedule([&] {
    reducer total(moments{}, add);
    site& where = new_site();
    in_scope([&](scope& tasks) {
      for (int task = 0; task < 300; ++task) {
        const auto body = [&, task] {
          for (int k = 0; k < task; ++k) total.add(term(task, k));
        };
        tasks.spawn(where, body, uses{adds_to(total)});
      }
    });
    EXPECT_EQ(total.value().first, expected.first);
    EXPECT_EQ(total.value().second, expected.second);
  });
}

TEST(Reducer, APartialSumMayLeaveTheRange) {
  run_with(2);
  reducer<int> total(-INT_MAX);
  in_scope([&](scope& tasks) {
    const auto body = [&] {
      total.add(INT_MAX);
      total.add(INT_MAX);
    };
    tasks.spawn(new_site(), body, uses{adds_to(total)});
  });
  EXPECT_EQ(total.value(), INT_MAX);
}

TEST(Reducer, AReaderWaitsOnlyForItsOwnAdders) {
  run_with(2);
  reducer<int> slow;
  reducer<int> quick;
  signal release;
  in_scope([&](scope& tasks) {
    hold(tasks, {adds_to(slow)}, release);
    tasks.spawn(new_site(), [&] { quick.add(4); }, uses{adds_to(quick)});
    wait_for(tasks, {reads(quick)});
    EXPECT_EQ(quick.value(), 4);
    release.raise();
  });
}

TEST(Reducer, ATaskMayHandOnOneThatItMade) {
  for_each_schedule([] {
    reducer<int> shared;
    std::unique_ptr<reducer<int>> made;
    in_scope([&](scope& tasks) {
      const auto maker = [&] {
        made = std::make_unique<reducer<int>>();
        made->add(5);
        shared.add(1);
      };
      tasks.spawn(new_site(), maker, uses{writes(made), adds_to(shared)});
      tasks.spawn(new_site(), [&] { EXPECT_EQ(made->value(), 5); }, uses{reads(made)});
    });
    EXPECT_EQ(shared.value(), 1);
  });
}

// The producer sends its second item only once the first has been received.
struct handshake {
  void produce() {
    items.send(std::make_unique<int>(1));
    first_received.await();
    items.send(std::make_unique<int>(2));
  }
  void receive(std::unique_ptr<int>& item) {
    received.push_back(*std::exchange(item, nullptr));
    first_received.raise();
  }
  void consume() {
    for (std::unique_ptr<int>& item : items) receive(item);
  }
  [[nodiscard]] uses consuming() const { return {use(mode::consume, items), writes(received)}; }

  channel<std::unique_ptr<int>> items;
  std::vector<int> received;
  signal first_received;
};

// `start_consumer` takes the scope and the handshake.
template <class Consumer>
void expect_streaming(Consumer start_consumer) {
  run_with(3);
  handshake pair;
  signal started;
  in_scope([&](scope& tasks) {
    const auto producer = [&] {
      started.raise();
      pair.produce();
    };
    const uses sending{adds_to(pair.items)};
    tasks.spawn(new_site(), producer, sending);
    started.await();
    tasks.spawn(new_site(), [&] { pair.items.send(std::make_unique<int>(3)); }, sending);
    start_consumer(tasks, pair);
    tasks.spawn(new_site(), [&] { pair.items.send(std::make_unique<int>(4)); }, sending);
  });
  EXPECT_EQ(pair.received, (std::vector{1, 2, 3}));
  pair.consume();
  EXPECT_EQ(pair.received, (std::vector{1, 2, 3, 4}));
}

TEST(Channel, ATaskConsumesWhileTheProducerRuns) {
  expect_streaming([](scope& tasks, handshake& pair) {
    tasks.spawn(new_site(), [&] { pair.consume(); }, pair.consuming());
  });
}

TEST(Channel, ANestedTaskConsumesWhileTheProducerRuns) {
  site& inner_site = new_site();
  expect_streaming([&](scope& tasks, handshake& pair) {
    const auto outer = [&] {
      in_scope([&](scope& inner) {
        inner.spawn(inner_site, [&] { pair.consume(); }, pair.consuming());
      });
    };
    tasks.spawn(new_site(), outer, pair.consuming());
  });
}

TEST(Channel, PlainCodeConsumesWhileTheProducerRuns) {
  expect_streaming([](scope& tasks, handshake& pair) {
    wait_for(tasks, pair.consuming());
    pair.consume();
  });
}

TEST(Channel, ALoopConsumesWhileTheProducerRuns) {
  expect_streaming([](scope& tasks, handshake& pair) {
    wait_for(tasks, pair.consuming());
    const uses each{writes(pair.received)};
    channel_loop(new_site(), variables(each), pair.items,
                 task_body([&](std::unique_ptr<int>& item) { pair.receive(item); }));
  });
}

TEST(Channel, ALoopReachesItsOwnSendsAndStopsAtAnException) {
  for_each_schedule([] {
    channel<int> items;
    for (int i = 1; i <= 3; ++i) items.send(i);
    std::vector<int> seen;
    const auto body = [&](int item) {
      if (item == 12) throw std::runtime_error("twelve");
      seen.push_back(item);
      if (item < 10) items.send(item + 10);
    };
    const uses each{writes(seen)};
    EXPECT_THROW(
        channel_loop(new_site(trait::accumulates), variables(each), items, task_body(body)),
        std::runtime_error);
    for (const int item : items) seen.push_back(-item);
    EXPECT_EQ(seen, (std::vector{1, 2, 3, 11, -13}));
  });
}

TEST(Channel, APipelineMayHaveMoreStagesThanThreads) {
  for_each_schedule([] {
    std::array<channel<word>, 8> links;
    word digest = 0;
    in_scope([&](scope& tasks) {
      const auto source = [&] {
        for (word i = 0; i < 5000; ++i) links[0].send(i);
      };
      tasks.spawn(new_site(), source, uses{adds_to(links[0])});
      for (std::size_t i = 1; i < links.size(); ++i) {
        const auto filter = [&, i] {
          for (const word item : links[i - 1]) links[i].send(item + 1);
        };
        tasks.spawn(new_site(), clauses{}.priority(static_cast<int>(i)), filter,
                    uses{use(mode::consume, links[i - 1]), adds_to(links[i])});
      }
      wait_for(tasks, {use(mode::consume, links.back())});
      for (const word item : links.back()) digest = digest * 31 + item;
    });
    word expected = 0;
    for (word i = 0; i < 5000; ++i) expected = expected * 31 + i + 7;
    EXPECT_EQ(digest, expected);
  });
}

TEST(Channel, TheConsumerOfAFailedProducerDoesNotRun) {
  for_each_schedule([] {
    channel<int> items;
    int sum = 0;
    const auto program = [&](scope& tasks) {
      const auto producer = [&] {
        items.send(1);
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
        throw std::runtime_error("broken");
      };
      tasks.spawn(new_site(), producer, uses{adds_to(items), may_throw});
      const auto consumer = [&] {
        for (const int item : items) sum += item;
      };
      tasks.spawn(new_site(), consumer, uses{use(mode::consume, items), writes(sum)});
    };
    EXPECT_THROW(in_scope(program), std::runtime_error);
    EXPECT_EQ(sum, 0);
    EXPECT_EQ(*items.begin(), 1);
  });
}

TEST(Versioned, AnOverwriteOvertakesAReader) {
  run_with(3);
  versioned<std::vector<int>> buffer(std::vector{1});
  signal release;
  int early = 0;
  std::atomic<int> in_loop = 0;
  in_scope([&](scope& tasks) {
    signal started;
    const auto reader = [&] {
      started.raise();
      release.await();
      early = buffer.read().at(0);
    };
    tasks.spawn(new_site(), reader, uses{value_of(mode::read, buffer)});
    started.await();
    tasks.spawn(
        new_site(), [&] { buffer.overwrite().push_back(2); },
        uses{value_of(mode::overwrite, buffer)});
    // The loop's helper must see the new version too.
    const auto loop = [&] {
      signal helped;
      run_parallel(2, [&](unsigned lane) {
        if (lane == 0) return helped.await();
        in_loop = buffer.read().at(0);
        helped.raise();
      });
      release.raise();
    };
    tasks.spawn(new_site(), loop, uses{value_of(mode::read, buffer)});
    tasks.sync();
  });
  EXPECT_EQ(early, 1);
  EXPECT_EQ(in_loop, 2);
  EXPECT_EQ(buffer.read(), std::vector{2});
}

struct counted {
  counted() { most = std::max(most, ++alive); }
  counted& operator=(counted&&) = default;
  ~counted() { --alive; }

  static inline int alive = 0;
  static inline int most = 0;
  std::array<int, 250> numbers{};
};

// How many values exist at once while eight buffers are refilled.
int most_values_under(std::size_t limit) {
  run_with(1);
  const std::size_t saved = std::exchange(dataflow::rename_limit(), limit);
  counted::most = 0;
  std::array<versioned<counted>, 8> buffers;
  std::array<int, 64> seen{};
  const int gate = 0;
  site& fill = new_site();
  site& read = new_site();
  // The first pass learns the size of a value.
  for (int pass = 0; pass < 2; ++pass) {
    in_scope([&](scope& tasks) {
      // Nothing starts before the join, so every overwrite finds its buffer busy.
      tasks.spawn(new_site(), [] {}, uses{writes(gate)});
      for (int i = 0; i < 64; ++i) {
        auto& buffer = buffers[i % 8];
        tasks.spawn(
            fill, [&, i] { buffer.overwrite().numbers[0] += i; },
            uses{reads(gate), value_of(mode::overwrite, buffer)});
        tasks.spawn(
            read, [&, i] { seen[i] = buffer.read().numbers[0]; },
            uses{value_of(mode::read, buffer), writes(seen[i])});
      }
    });
    for (int i = 0; i < 64; ++i) EXPECT_EQ(seen[i], i);
  }
  dataflow::rename_limit() = saved;
  // One more exists during each overwrite, since this type's constructor may throw.
  return counted::most - 1;
}

TEST(Versioned, RenamingKeepsToItsLimit) {
  EXPECT_EQ(most_values_under(0), 8);
  EXPECT_EQ(most_values_under(3 * sizeof(counted)), 11);
  EXPECT_EQ(most_values_under(100 * sizeof(counted)), 16);
  EXPECT_EQ(counted::alive, 0);
}

TEST(Versioned, KeepsTheLastValueBeforeAFailure) {
  for_each_schedule([] {
    versioned<int> value;
    const auto program = [&](scope& tasks) {
      const uses overwriting{value_of(mode::overwrite, value)};
      tasks.spawn(new_site(), [&] { value.overwrite() = 1; }, overwriting);
      tasks.spawn(new_site(), [&] { value.overwrite() = 2; }, overwriting);
      int gate = 0;
      tasks.spawn(new_site(), [] { throw std::runtime_error("stop"); }, uses{writes(gate)});
      tasks.spawn(
          new_site(), [&] { value.overwrite() = 3; },
          uses{reads(gate), value_of(mode::overwrite, value)});
    };
    EXPECT_THROW(in_scope(program), std::runtime_error);
    EXPECT_EQ(value.read(), 2);
  });
}

}  // namespace
}  // namespace svs::detail::test
