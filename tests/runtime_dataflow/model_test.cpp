// Random programs of tasks, nested tasks and plain code must end as their sequential runs do.
#include <array>
#include <random>
#include <string>
#include <svs/channel.hpp>
#include <svs/reducer.hpp>
#include <svs/versioned.hpp>

#include "stated_tasks.hpp"

namespace svs::detail::test {
namespace {

constexpr std::size_t cell_count = 96;
constexpr std::size_t object_count = 2;

struct world {
  std::array<word, cell_count> cells{};
  std::array<word, 8> counters{};  // for `anyorder`
  reducer<std::string> texts[object_count];
  reducer<double> sums[object_count];
  channel<word> channels[object_count];
  versioned<std::vector<word>> buffers[object_count];

  // Drains the channels.
  auto outcome() {
    std::vector<word> numbers(cells.begin(), cells.end());
    numbers.insert(numbers.end(), counters.begin(), counters.end());
    std::string text;
    for (std::size_t i = 0; i < object_count; ++i) {
      for (const word item : channels[i]) numbers.push_back(item);
      numbers.insert(numbers.end(), buffers[i].read().begin(), buffers[i].read().end());
      numbers.push_back(std::bit_cast<word>(sums[i].value()));
      text += texts[i].value() + '|';
    }
    return std::pair(numbers, text);
  }
};

enum class action {
  mix,
  count_up,
  double_up,
  read_counter,
  add,
  read_reducers,
  send,
  drain,
  take_one,
  overwrite,
  append,
  read_buffer,
  copy_buffers,
  nest,
  fail,
};

struct step {
  action what;
  bool is_task;
  word salt;
  std::size_t object;
  std::size_t from, from_count;
  std::size_t to, to_count;
  std::vector<step> children;
};

std::vector<step> random_steps(std::mt19937_64& random, std::size_t count, int depth,
                               action last_action) {
  std::vector<step> steps;
  for (std::size_t i = 0; i < count; ++i) {
    const auto length = [&] { return 1 + random() % (random() % 8 == 0 ? 24 : 3); };
    step made{static_cast<action>(random() % (static_cast<unsigned>(last_action) + 1)),
              random() % 12 != 0,
              random(),
              random() % object_count,
              random() % (cell_count - 24),
              length(),
              random() % (cell_count - 24),
              length(),
              {}};
    if (made.what == action::nest && depth == 2) made.what = action::mix;
    if (made.what == action::nest) made.children = random_steps(random, 6, depth + 1, last_action);
    steps.push_back(std::move(made));
  }
  return steps;
}

void list_uses(const step& now, const world& w, uses& out, bool is_nested = false) {
  const std::size_t i = now.object;
  const access input = use(mode::read, &w.cells[now.from], now.from_count * sizeof(word));
  const access output = use(mode::write, &w.cells[now.to], now.to_count * sizeof(word));
  const access counter = use(mode::write, &w.counters[now.salt % 7], 2 * sizeof(word));
  const auto list = [&](std::initializer_list<access> more) { out.insert(out.end(), more); };
  switch (now.what) {
    case action::mix:
      return list({input, output});
    case action::count_up:
    case action::double_up:
      return list({input, counter});
    case action::read_counter:
      return list({reads(w.counters[now.salt % 8]), output});
    case action::add:
      return list({input, adds_to(w.texts[i]), adds_to(w.sums[i])});
    case action::read_reducers:
      return list({reads(w.texts[i]), reads(w.sums), output});
    case action::send:
      return list({input, adds_to(w.channels[i])});
    case action::drain:
    case action::take_one:
      return list({use(mode::consume, w.channels[i]), output});
    case action::overwrite:
      return list({input, value_of(is_nested ? mode::write : mode::overwrite, w.buffers[i])});
    case action::append:
      return list({input, value_of(mode::write, w.buffers[i])});
    case action::read_buffer:
      return list({value_of(mode::read, w.buffers[i]), output});
    case action::copy_buffers:
      return list({writes(w.buffers)});
    case action::nest:
      for (const step& child : now.children) list_uses(child, w, out, true);
      return;
    case action::fail:
      return list({input, output, may_throw});
  }
}

struct failure {
  word salt;
};

class runner {
 public:
  runner(world& state, bool parallel) : w_(state), parallel_(parallel) {}

  void run(const std::vector<step>& steps) {
    in_scope([&](scope& tasks) {
      for (const step& now : steps) {
        uses footprint;
        if (parallel_) list_uses(now, w_, footprint);
        if (!parallel_ || !now.is_task) {
          wait_for(tasks, footprint);
          perform(now);
          continue;
        }
        clauses options = clauses{}.priority(now.salt % 16 == 0 ? 1 : 0);
        if (now.what == action::double_up) options = options.kind(doubling_);
        site& where = now.what == action::count_up ? any_order_site_
                      : now.what == action::nest   ? nesting_site_
                                                   : *sites_[now.salt % 3];
        tasks.spawn(where, options, [this, &now] { perform(now); }, footprint);
      }
    });
  }

 private:
  word input(const step& now) {
    word hash = now.salt;
    for (std::size_t k = 0; k < now.from_count; ++k) hash = hash * 31 + w_.cells[now.from + k];
    return hash;
  }
  void output(const step& now, word hash) {
    for (std::size_t k = 0; k < now.to_count; ++k) {
      w_.cells[now.to + k] = w_.cells[now.to + k] * 7 + hash + k;
    }
  }

  void perform(const step& now) {
    const std::size_t i = now.object;
    word hash = now.salt;
    if (parallel_ && now.salt % 61 == 0) std::this_thread::yield();
    switch (now.what) {
      case action::mix:
        return output(now, input(now));
      case action::count_up:
        for (std::size_t k = 0; k < 2; ++k) w_.counters[now.salt % 7 + k] += input(now);
        return;
      case action::double_up:
        for (std::size_t k = 0; k < 2; ++k) w_.counters[now.salt % 7 + k] *= input(now) | 1;
        return;
      case action::read_counter:
        return output(now, w_.counters[now.salt % 8]);
      case action::add:
        for (word k = 0; k <= now.salt % 3; ++k) {
          w_.texts[i].add(std::to_string((input(now) + k) % 100));
          w_.sums[i].add(1.0 / static_cast<double>(1 + (input(now) + k) % 1000));
        }
        return;
      case action::read_reducers:
        return output(now, std::hash<std::string>{}(w_.texts[i].value()) ^
                               std::bit_cast<word>(w_.sums[0].value() - w_.sums[1].value()));
      case action::send:
        for (word k = 0; k <= now.salt % 4; ++k) w_.channels[i].send(input(now) + k);
        return;
      case action::drain:
      case action::take_one:
        for (const word item : w_.channels[i]) {
          hash = hash * 31 + item;
          if (now.what == action::take_one) break;
        }
        return output(now, hash);
      case action::overwrite:
        return w_.buffers[i].overwrite().push_back(input(now));
      case action::append:
        return w_.buffers[i].write().push_back(input(now));
      case action::read_buffer:
        for (const word item : w_.buffers[i].read()) hash = hash * 31 + item;
        return output(now, hash);
      case action::copy_buffers:
        w_.buffers[i] = w_.buffers[1 - i];
        return;
      case action::nest:
        return run(now.children);
      case action::fail:
        if (input(now) % 8 == 0) throw failure{input(now)};
        return output(now, input(now));
    }
  }

  world& w_;
  bool parallel_;
  svs::kind doubling_;
  site* sites_[3] = {&new_site(), &new_site(), &new_site()};
  site& any_order_site_ = new_site(trait::any_order);
  site& nesting_site_ = new_site(trait::nests);
};

void expect_sequential_outcome(action last_action, std::size_t step_count, word programs) {
  word seed = 0;
  for_each_schedule([&] {
    for (word program = 0; program < programs; ++program) {
      std::mt19937_64 random(++seed);
      const std::vector<step> steps = random_steps(random, step_count, 0, last_action);
      world expected;
      world actual;
      runner(expected, false).run(steps);
      runner(actual, true).run(steps);
      ASSERT_EQ(actual.outcome(), expected.outcome()) << "seed " << seed;
    }
  });
}

TEST(Model, OverlappingRanges) { expect_sequential_outcome(action::mix, 3000, 2); }
TEST(Model, KindsOfAnyOrder) { expect_sequential_outcome(action::read_counter, 1000, 4); }
TEST(Model, Reducers) { expect_sequential_outcome(action::read_reducers, 600, 4); }
TEST(Model, Channels) { expect_sequential_outcome(action::take_one, 400, 4); }
TEST(Model, Renaming) { expect_sequential_outcome(action::copy_buffers, 400, 4); }
TEST(Model, NestedTasks) { expect_sequential_outcome(action::nest, 200, 6); }

TEST(Model, TheEarliestExceptionArrives) {
  word seed = 0;
  int thrown = 0;
  const auto failure_of = [](const std::vector<step>& steps, bool parallel) -> std::optional<word> {
    world state;
    try {
      runner(state, parallel).run(steps);
    } catch (const failure& caught) {
      return caught.salt;
    }
    return std::nullopt;
  };
  for_each_schedule([&] {
    for (int program = 0; program < 10; ++program) {
      std::mt19937_64 random(++seed);
      const std::vector<step> steps = random_steps(random, 150, 0, action::fail);
      const std::optional<word> expected = failure_of(steps, false);
      thrown += expected.has_value() ? 1 : 0;
      ASSERT_EQ(failure_of(steps, true), expected) << "seed " << seed;
    }
  });
  EXPECT_GT(thrown, 40);
}

}  // namespace
}  // namespace svs::detail::test
