// Each executor of `task for` against the plain loop.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <deque>
#include <list>
#include <numeric>
#include <stdexcept>
#include <svs/detail/item_loop.hpp>

#include "pool.hpp"
#include "support.hpp"

namespace svs::detail::test {
namespace {

using observe::reason;
using words = std::vector<word>;

template <class Scenario>
void under_all_settings(Scenario scenario) {
  observe::start_recording();
  for (const run_settings& chosen : all_settings()) {
    SCOPED_TRACE(describe(chosen));
    override_settings(chosen);
    scenario();
  }
}

bool plainly_eager() {
  return settings().eager && !settings().hostile && !settings().signature_bits;
}

// Hostile and paced runs choose for themselves.
void expect_executor(site& where, const char* name) {
  const observe::totals totals = observe::take_totals(where);
  if (plainly_eager()) {
    EXPECT_STREQ(totals.executor, name);
  }
}

words counting(std::size_t size) {
  words values(size);
  std::iota(values.begin(), values.end(), 1);
  return values;
}

// to[i * stride] = from[i * stride] * 3 + 1
struct copy_loop {
  word* to;
  const word* from;
  word stride;

  void operator()(int i) const { to[i * stride] = from[i * stride] * 3 + 1; }

  static inspection inspect(environment variables, const void* item, footprint& out) {
    const auto& self = variable<copy_loop>(variables, 0);
    note(out, 0, mode::read, self.from[item_as<int>(item) * self.stride]);
    note(out, 1, mode::write, self.to[item_as<int>(item) * self.stride]);
    return inspection::complete;
  }
  static void sketch(environment variables, const cursor_values& cursor, outline& out) {
    const auto& self = variable<copy_loop>(variables, 0);
    const word first = cursor.first * self.stride;
    out.add(0, mode::read, {address_of(self.from + first), 8, 8 * self.stride, cursor.count});
    out.add(1, mode::write, {address_of(self.to + first), 8, 8 * self.stride, cursor.count});
  }
};

void check_copy(int to, int from, word stride, const char* executor) {
  constexpr int count = 3000;
  words expected = counting(3 * count);
  for (int i = 0; i < count; ++i) copy_loop{&expected[to], &expected[from], stride}(i);
  under_all_settings([&] {
    site where = make_site(plan::independent, 0, copy_loop::inspect, copy_loop::sketch);
    words values = counting(3 * count);
    const copy_loop loop{&values[to], &values[from], stride};
    task_for(where, variables(loop), count, loop);
    EXPECT_EQ(values, expected);
    expect_executor(where, executor);
  });
}

TEST(independent, separate_arrays_need_no_inspector) { check_copy(3000, 0, 1, "independent"); }
TEST(independent, an_update_in_place_is_apart) { check_copy(0, 0, 1, "independent"); }
TEST(independent, interleaved_fields_are_apart) { check_copy(0, 101, 2, "independent"); }
TEST(independent, overlap_falls_back_to_inspection) { check_copy(100, 0, 1, "generations"); }
TEST(independent, a_chain_runs_inline) { check_copy(1, 0, 1, "inline"); }

// Tasks that read one range of bytes and stir it into another, so that any change of order shows.
struct byte_machine {
  struct step {
    word from, from_size, to, to_size;
  };

  byte_machine(word seed, word size, word alignment, word longest) : memory(size + longest, 1) {
    random numbers(seed);
    const auto place = [&] { return numbers.below(size / alignment) * alignment; };
    const auto length = [&] { return numbers.below(20) ? alignment : 1 + numbers.below(longest); };
    for (step& next : steps) next = {place(), length(), place(), length()};
  }

  void run(int i) {
    const step& own = steps[i];
    word sum = i;
    for (word k = 0; k < own.from_size; ++k) sum = sum * 31 + memory[own.from + k];
    for (word k = 0; k < own.to_size; ++k) memory[own.to + k] = memory[own.to + k] * 3 + sum % 251;
  }

  static inspection inspect(environment variables, const void* item, footprint& out) {
    const auto& self = variable<byte_machine>(variables, 0);
    const step& own = self.steps[item_as<int>(item)];
    out.add(0, mode::read, address_of(&self.memory[own.from]), own.from_size);
    out.add(1, mode::write, address_of(&self.memory[own.to]), own.to_size);
    return inspection::complete;
  }

  static constexpr int count = 5000;
  std::vector<unsigned char> memory;
  std::vector<step> steps = std::vector<step>(count);
};

TEST(inspected, ranges_of_any_size_keep_their_order) {
  for (const auto& start : {byte_machine(1, 4096, 1, 1), byte_machine(2, 100'000, 4, 40),
                            byte_machine(3, 400'000, 8, 3000)}) {
    byte_machine expected = start;
    for (int i = 0; i < start.count; ++i) expected.run(i);
    under_all_settings([&] {
      site where = make_site(plan::inspected, 0, byte_machine::inspect);
      byte_machine machine = start;
      task_for(where, variables(machine), start.count, [&](int i) { machine.run(i); });
      EXPECT_TRUE(machine.memory == expected.memory);
      expect_executor(where, "generations");
    });
  }
}

TEST(inspected, a_few_untimed_tasks_are_released_one_by_one) {
  observe::start_recording();
  run_settings paced;
  paced.threads = 3;
  override_settings(paced);
  byte_machine machine(4, 64, 1, 8);
  byte_machine expected = machine;
  for (int i = 0; i < 40; ++i) expected.run(i);
  site where = make_site(plan::inspected, 0, byte_machine::inspect);
  task_for(where, variables(machine), 40, [&](int i) { machine.run(i); });
  EXPECT_EQ(machine.memory, expected.memory);
  EXPECT_STREQ(observe::take_totals(where).executor, "graph");
}

inspection writes_own_byte(environment variables, const void* item, footprint& out) {
  note(out, 0, mode::write, variable<std::vector<char>>(variables, 0)[item_as<int>(item)]);
  return inspection::complete;
}

TEST(inspected, only_narrow_signatures_confuse_neighbouring_bytes) {
  observe::start_recording();
  for (const std::uint64_t bits : {0, 16}) {
    run_settings chosen = eager(2);
    chosen.signature_bits = bits;
    override_settings(chosen);
    std::vector<char> bytes(4000);
    site where = make_site(plan::inspected, 0, writes_own_byte);
    task_for(where, variables(bytes), 4000, [&](int i) { ++bytes[i]; });
    EXPECT_EQ(std::count(bytes.begin(), bytes.end(), 1), 4000);
    const observe::totals totals = observe::take_totals(where);
    EXPECT_EQ(totals.true_conflicts, 0U);
    EXPECT_EQ(totals.false_conflicts > 2000, bits != 0);
    EXPECT_EQ(totals.generations > 100, bits != 0);
  }
}

// Tasks rewrite the pointers that later tasks follow, which are null until then.
struct moving_footprints {
  static constexpr int count = 3000;
  static constexpr int lag = 97;

  moving_footprints() {
    for (int i = 0; i < lag; ++i) targets[i] = &values[i];
  }
  void run(int i) {
    *targets[i] = *targets[i] * 5 + i;
    targets[i + lag] = &values[(i * 7919 + 13) % values.size()];
  }
  static inspection inspect(environment variables, const void* item, footprint& out) {
    const auto& self = variable<moving_footprints>(variables, 0);
    const int i = item_as<int>(item);
    const inspection load = out.check_load(0, address_of(&self.targets[i]), sizeof(word*));
    if (load != inspection::complete) return load;
    EXPECT_NE(self.targets[i], nullptr);
    note(out, 0, mode::read, self.targets[i]);
    out.add(1, mode::write, address_of(self.targets[i]), sizeof(word));
    note(out, 2, mode::write, self.targets[i + lag]);
    return inspection::complete;
  }

  words values = counting(500);
  std::vector<word*> targets = std::vector<word*>(count + lag);
};

TEST(reinspected, a_stale_task_ends_the_window) {
  moving_footprints expected;
  for (int i = 0; i < expected.count; ++i) expected.run(i);
  under_all_settings([&] {
    site where = make_site(plan::reinspected, trait::checks_loads, moving_footprints::inspect,
                           nullptr, nullptr, slot_bit(0));
    moving_footprints state;
    task_for(where, variables(state), state.count, [&](int i) { state.run(i); });
    EXPECT_EQ(state.values, expected.values);
    expect_executor(where, "re-inspected generations");
  });
}

// Every 500th task replaces the array that the others write, and shortens the loop.
TEST(alone, runs_on_the_calling_thread_and_may_change_the_loop) {
  const inspector inspect = [](environment variables, const void* item, footprint& out) {
    if (item_as<int>(item) % 500 == 499) return inspection::alone;
    note(out, 0, mode::write, variable<words>(variables, 0).at(item_as<int>(item)));
    return inspection::complete;
  };
  under_all_settings([&] {
    site where = make_site(plan::inspected, trait::may_run_alone, inspect);
    words values(499);
    int bound = 5000;
    int i = 0;
    const auto body = [&, caller = pthread_self()](int k) {
      if (k % 500 != 499) return void(values[k] = 1);
      EXPECT_TRUE(pthread_equal(caller, pthread_self()));
      EXPECT_EQ(std::count(values.begin(), values.end(), 1), k - k / 500);
      values.resize(k + 500);
      bound -= 300;
    };
    counted_loop<relation::less>(
        where, variables(values), i, [&] { return bound; }, [] { return 1LL; }, task_body(body));
    EXPECT_EQ(i, 3200);
    if (plainly_eager()) {
      EXPECT_EQ(observe::take_totals(where).inline_for(reason::alone), 6U);
    }
  });
}

TEST(head, a_task_that_writes_the_bound_runs_alone) {
  const inspector inspect = [](environment variables, const void* item, footprint& out) {
    note(out, 0, mode::write, variable<words>(variables, 0)[item_as<int>(item)]);
    return inspection::complete;
  };
  const inspector head = [](environment variables, const void*, footprint& out) {
    note(out, 1, mode::read, variable<words>(variables, 0)[700]);
    return inspection::complete;
  };
  under_all_settings([&] {
    site where = make_site(plan::inspected, trait::any_order, inspect, nullptr, head);
    words values(2000, 2000);
    int i = 0;
    counted_loop<relation::less>(
        where, variables(values), i, [&] { return values[700]; }, [] { return 1LL; },
        task_body([&](int k) { values[k] = 900; }));
    EXPECT_EQ(i, 900);
    EXPECT_EQ(std::count(values.begin(), values.end(), 900), 900);
  });
}

struct node {
  node* next;
  word value;
};

// Some tasks unlink the node after their own.
TEST(head, a_walk_does_not_pass_a_task_that_relinks) {
  const inspector inspect = [](environment, const void* item, footprint& out) {
    const node* own = item_as<node*>(item);
    note(out, 0, mode::write, own->value);
    if (own->value % 50 == 0) note(out, 1, mode::write, own->next);
    return inspection::complete;
  };
  const inspector head = [](environment, const void* item, footprint& out) {
    if (const node* own = item_as<node*>(item)) note(out, 2, mode::read, own->next);
    return inspection::complete;
  };
  under_all_settings([&] {
    std::vector<node> nodes(1020);
    for (word i = 0; i < nodes.size(); ++i) nodes[i] = {nodes.data() + i + 1, i};
    nodes.back().next = nullptr;
    site where = make_site(plan::inspected, 0, inspect, nullptr, head);
    node* cursor = nodes.data();
    stepped_loop(
        where, variables(), cursor, [](node* at) { return at != nullptr; },
        [](node*& at) { at = at->next; }, task_body([](node* at) {
          if (at->value % 50 == 0) at->next = at->next->next;
          at->value += 5000;
        }));
    for (word i = 0; i < nodes.size(); ++i) ASSERT_EQ(nodes[i].value, i % 50 == 1 ? i : i + 5000);
    expect_executor(where, "generations");
  });
}

// Each task moves a unit between two accounts, slowly enough for an overlap to lose one.
struct transfers {
  static constexpr int count = 6000;

  static int source(int i) { return i / 3; }
  static int target(int i) { return i % 16 == 0 ? 0 : i / 3 + 1 + i % 5; }
  void run(int i) {
    for (const int account : {source(i), target(i)}) {
      volatile word& balance = accounts[account];
      for (int k = 0; k < 20; ++k) balance = balance + i;
    }
  }
  static inspection inspect(environment variables, const void* item, footprint& out) {
    const auto& self = variable<transfers>(variables, 0);
    note(out, 0, mode::write, self.accounts[source(item_as<int>(item))]);
    note(out, 1, mode::write, self.accounts[target(item_as<int>(item))]);
    return inspection::complete;
  }

  words accounts = words(count);
};

TEST(any_order, tasks_stay_atomic) {
  transfers expected;
  for (int i = 0; i < expected.count; ++i) expected.run(i);
  under_all_settings([&] {
    site where = make_site(plan::inspected, trait::any_order, transfers::inspect);
    transfers state;
    task_for(where, variables(state), state.count, [&](int i) { state.run(i); });
    EXPECT_EQ(state.accounts, expected.accounts);
    expect_executor(where, settings().threads <= 8 ? "progressive" : "generations");
  });
}

struct log {
  void add(int value) { add_in_order<&log::append>(*this, value); }
  void append(int value) { entries.push_back(value); }
  const std::vector<int>& read() {
    settle(this);
    return entries;
  }
  std::vector<int> entries;
};

std::vector<int> first_integers(int count) {
  std::vector<int> values(count);
  std::iota(values.begin(), values.end(), 0);
  return values;
}

inspection writes_own_bucket(environment variables, const void* item, footprint& out) {
  const auto& buckets = variable<words>(variables, 0);
  note(out, 0, mode::write, buckets[item_as<int>(item) * 7 % buckets.size()]);
  return inspection::complete;
}

inspection touches_nothing(environment, const void*, footprint&) { return inspection::complete; }
void outlines_nothing(environment, const cursor_values&, outline&) {}

TEST(journal, nested_loops_add_in_program_order) {
  under_all_settings([&] {
    site outer =
        make_site(plan::inspected, trait::accumulates | trait::any_order, writes_own_bucket);
    site inner =
        make_site(plan::independent, trait::accumulates, touches_nothing, outlines_nothing);
    log shared;
    words buckets(30);
    task_for(outer, variables(buckets), 100, [&](int i) {
      log own;
      shared.add(i * 21);
      task_for(inner, variables(), 20, [&](int k) {
        shared.add(i * 21 + 1 + k);
        own.add(k);
      });
      EXPECT_EQ(own.read(), first_integers(20));
    });
    EXPECT_EQ(shared.entries, first_integers(2100));
  });
}

TEST(exceptions, the_earliest_arrives_and_its_dependents_do_not_run) {
  for (const plan chosen : {plan::inspected, plan::independent}) {
    under_all_settings([&] {
      const bool apart = chosen == plan::independent;
      site where = make_site(chosen, trait::accumulates, writes_own_bucket,
                             apart ? outlines_nothing : nullptr);
      words buckets(100);
      std::vector<char> ran(3000);
      log order;
      int i = 0;
      const auto body = [&](int k) {
        ran[k] = 1;
        order.add(k);
        if (k == 1234 || k == 1301 || k == 2999) throw k;
      };
      try {
        counted_loop<relation::less>(
            where, variables(buckets), i, [] { return 3000; }, [] { return 1LL; }, task_body(body));
        ADD_FAILURE() << "nothing was thrown";
      } catch (int thrown) {
        EXPECT_EQ(thrown, 1234);
      }
      EXPECT_EQ(i, 1234);
      EXPECT_EQ(order.entries, first_integers(1235));
      for (int k = 1334; !apart && k < 3000; k += 100) EXPECT_EQ(ran[k], 0) << k;
    });
  }
}

TEST(reductions, partial_results_merge) {
  under_all_settings([&] {
    site where = make_site(plan::independent, 0, touches_nothing, outlines_nothing);
    long sum = 5;
    int least = 1000;
    int i = 0;
    const auto body = [](int k, long& total, int& smallest) {
      total += k;
      smallest = std::min(smallest, 3 + (k + 1) * 7 % 1000);
    };
    counted_loop<relation::less_equal>(
        where, variables(), i, [] { return 10'000; }, [] { return 1LL; },
        task_body(body, reduce<reduction::sum>(sum), reduce<reduction::least>(least)));
    EXPECT_EQ(sum, 50'005'005);
    EXPECT_EQ(least, 3);
  });
}

template <class Range>
void check_range(Range&& range) {
  using iterator = decltype(std::begin(range));
  site where = make_site(plan::inspected, 0, [](environment, const void* item, footprint& out) {
    note(out, 0, mode::write, *item_as<iterator>(item));
    return inspection::complete;
  });
  range_loop(where, variables(), range, task_body([](iterator& at) { ++*at; }));
  EXPECT_TRUE(std::all_of(std::begin(range), std::end(range), [](int n) { return n == 1; }));
  expect_executor(where, "generations");
}

TEST(ranges, each_item_runs_once) {
  under_all_settings([] {
    int array[300] = {};
    check_range(array);
    check_range(std::deque<int>(700));
    check_range(std::list<int>(700));
  });
}

TEST(item_loop, keeps_order_when_asked_and_says_where_it_stopped) {
  under_all_settings([] {
    site where = make_site(plan::inspected, trait::any_order, writes_own_bucket);
    words buckets(10);
    const std::vector<int> items = first_integers(1000);
    const auto list = variables(buckets);
    item_loop loop(where, list, item_loop::keep_order);
    const task_body body([&](int k) {
      if (k == 900) throw std::runtime_error("stop");
      EXPECT_EQ(buckets[k * 7 % 10]++, static_cast<word>(k / 10));
    });
    const auto item_at = [&](std::size_t k) -> const int& { return items[k]; };
    EXPECT_THROW(loop.run(items.size(), item_at, body), std::runtime_error);
    EXPECT_EQ(loop.reached(), 900U);
  });
}

}  // namespace
}  // namespace svs::detail::test
