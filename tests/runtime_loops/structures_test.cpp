// The executors' building blocks against simple models, on random input.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <climits>
#include <filesystem>
#include <fstream>

#include "generations.hpp"
#include "journal_set.hpp"
#include "machine.hpp"
#include "outlines.hpp"
#include "signature.hpp"
#include "site_timing.hpp"
#include "support.hpp"

namespace svs::detail::test {
namespace {

std::bitset<512> bytes_of(const rows& bytes) {
  std::bitset<512> set;
  for (word row = 0; row < bytes.count; ++row) {
    for (word k = 0; k < bytes.size; ++k) set[bytes.begin + row * bytes.stride + k] = true;
  }
  return set;
}

TEST(rows_overlap, never_misses_and_is_exact_for_equal_strides) {
  random numbers(1);
  const auto any_rows = [&](word stride) {
    return rows{numbers.below(100), 1 + numbers.below(8), stride, 1 + numbers.below(8)};
  };
  for (int trial = 0; trial < 100'000; ++trial) {
    const rows a = any_rows(numbers.below(24));
    const rows b = any_rows(trial % 2 == 0 ? a.stride : numbers.below(24));
    const bool truth = (bytes_of(a) & bytes_of(b)).any();
    if (truth || a.stride == b.stride || a.count == 1 || b.count == 1) {
      ASSERT_EQ(rows_overlap(a, b), truth) << trial;
    }
  }
}

TEST(judge_outline, ignores_only_reads_that_meet_no_write) {
  outline whole;
  whole.add(0, mode::read, {1000, 8, 8, 10});
  whole.add(1, mode::read, {2000, 4, 8, 10});
  whole.add(2, mode::write, {2000, 4, 8, 10});
  whole.add(3, mode::read, {2004, 4, 8, 10});
  const site steady = make_site(plan::reinspected, trait::checks_loads, {}, {}, {}, slot_bit(3));
  const access bound{2008, 2012, 0, mode::read};
  EXPECT_EQ(judge_outline(steady, whole, {}).ignorable & 15, slot_bit(0) | slot_bit(3));
  EXPECT_FALSE(judge_outline(steady, whole, {&bound, 1}).bound_steady);

  const site moving = make_site(plan::reinspected, trait::checks_loads, {}, {}, {}, slot_bit(1));
  EXPECT_EQ(judge_outline(moving, whole, {}).ignorable, 0U);
  whole.leave_open(slot_bit(3));
  EXPECT_FALSE(judge_outline(steady, whole, {}).loads_steady);
}

// Mostly short and aligned, in two arrays, with a few of any length.
access any_access(random& numbers, word alignment) {
  const word array = numbers.below(2);
  const word begin = 4096 + array * (1 << 20) + numbers.below(20'000 / alignment) * alignment;
  const word size = numbers.below(16) != 0 ? alignment : 1 + numbers.below(2000);
  return {begin, begin + size, static_cast<slot_index>(array + 2 * numbers.below(40)),
          numbers.below(3) == 0 ? mode::write : mode::read};
}

bool truly_conflict(std::span<const access> first, std::span<const access> second) {
  return std::any_of(first.begin(), first.end(), [&](const access& a) {
    return std::any_of(second.begin(), second.end(),
                       [&](const access& b) { return overlap(a, b) && conflicts(a.how, b.how); });
  });
}

TEST(signature, never_misses_and_is_exact_when_it_may_adapt) {
  random numbers(2);
  signature signatures[2];
  int apart = 0;
  for (int trial = 0; trial < 6000; ++trial) {
    const std::uint64_t bits = trial % 2 == 0 ? 0 : word{1} << numbers.below(14);
    std::vector<access> sets[2];
    for (int side = 0; side < 2; ++side) {
      sets[side].resize(numbers.below(trial % 100 == 0 ? 500 : 30));
      for (access& next : sets[side]) next = any_access(numbers, 1 << numbers.below(5));
      signatures[side].clear(bits);
      signatures[side].add(sets[side]);
    }
    const bool truth = truly_conflict(sets[0], sets[1]);
    apart += truth ? 0 : 1;
    if (truth || bits == 0) {
      ASSERT_EQ(signatures[0].conflicts(sets[1]), truth) << trial;
      ASSERT_EQ(signatures[0].conflicts(signatures[1]), truth) << trial;
    }
  }
  EXPECT_GT(apart, 1000);
}

struct test_window {
  void add(std::initializer_list<access> footprint) {
    accesses.insert(accesses.end(), footprint);
    starts.push_back(static_cast<std::uint32_t>(accesses.size()));
  }
  [[nodiscard]] task_footprints tasks() const { return {accesses.data(), starts}; }

  std::vector<access> accesses;
  std::vector<std::uint32_t> starts{0};
};

TEST(generation_table, separates_tasks_that_conflict) {
  using order = generation_table::order;
  random numbers(3);
  generation_table table;
  for (int trial = 0; trial < 300; ++trial) {
    test_window window;
    const word alignment = 1 << numbers.below(7);
    for (int k = 0; k < 150; ++k) {
      const access hub{4096, 4096 + alignment, 0, mode::write};
      const bool crowded = trial % 7 == 0 && k % 2 == 0;
      window.add({any_access(numbers, alignment), crowded ? hub : any_access(numbers, alignment)});
    }
    const order kept = trial % 2 == 0 ? order::program : order::any;
    table.assign(window.tasks(), kept, trial % 3 == 0 ? word{1} << numbers.below(10) : 0);
    const auto generation = table.generation_of();
    for (std::size_t later = 0; later < generation.size(); ++later) {
      for (std::size_t earlier = 0; earlier < later; ++earlier) {
        if (!truly_conflict(window.tasks()[earlier], window.tasks()[later])) continue;
        ASSERT_NE(generation[earlier], generation[later]) << trial;
        ASSERT_TRUE(kept == order::any || generation[earlier] < generation[later]) << trial;
      }
    }
    for (std::uint32_t g = 0; g < table.count(); ++g) {
      ASSERT_NE(std::count(generation.begin(), generation.end(), g), 0) << trial;
    }
  }
}

TEST(generation_table, neighbours_of_any_size_stay_in_few_generations) {
  for (const word size : {1, 4, 12, 100, 1001, 1 << 20}) {
    test_window window;
    for (word k = 0; k < 4000; ++k) {
      const word own = (word{1} << 40) + k * size;
      window.add({{own, own + size, 0, mode::write}, {4096, 1 << 30, 1, mode::read}});
    }
    generation_table table;
    table.assign(window.tasks(), generation_table::order::program, 0);
    EXPECT_LE(table.count(), 8U) << size;
  }
}

TEST(generation_table, any_order_breaks_a_chain) {
  test_window path;
  for (word k = 1; k <= 1000; ++k) path.add({{8 * k, 8 * k + 16, 0, mode::write}});
  generation_table table;
  table.assign(path.tasks(), generation_table::order::program, 0);
  EXPECT_EQ(table.count(), 1000U);
  table.assign(path.tasks(), generation_table::order::any, 0);
  EXPECT_LE(table.count(), 4U);
}

void append(std::string& text, std::string more) { text += more; }

TEST(journal_set, commits_by_position_and_drops_the_rest) {
  journal_set journals;
  journals.open(3);
  std::string text;
  for (const word position : {4, 1, 7, 0, 8, 5, 3, 2, 6, 9}) {
    journal& lane = journals[position % 3];
    const journal_scope deferring(&lane);
    lane.start_task(position);
    add_in_order<append>(text, std::to_string(position));
    add_in_order<append>(text, std::string(position == 9 ? 1000 : 1, ','));
  }
  EXPECT_EQ(text, "");
  journals.commit(7);
  EXPECT_EQ(text, "0,1,2,3,4,5,6,7,");
  journals.commit();
  EXPECT_EQ(text, "0,1,2,3,4,5,6,7,");
}

// Every count that trip_count() vouches for, against the loop that C++ would run.
template <relation Relation, class Cursor, class Bound>
void check_trip_count(Cursor first, Bound bound, long long step) {
  if (!holds<Relation>(first, bound)) return;
  const long long stride = effective_step<Cursor>(step);
  const word count = trip_count<Relation>(first, bound, stride);
  Cursor cursor = first;
  for (word k = 0; k < std::min<word>(count, 600); ++k) {
    ASSERT_TRUE(holds<Relation>(cursor, bound)) << +first << " " << +bound << " " << step;
    const auto next = static_cast<Cursor>(static_cast<word>(cursor) + static_cast<word>(step));
    ASSERT_EQ(next > cursor, stride > 0) << +first << " " << +bound << " " << step;
    cursor = next;
  }
}

template <class Cursor, class Bound>
void check_trip_counts() {
  random numbers(4);
  const long long centres[] = {0, 127, 255, INT_MAX, INT_MIN, UINT_MAX, LLONG_MAX, 1 << 24};
  for (int trial = 0; trial < 1500; ++trial) {
    const auto centre = static_cast<word>(centres[numbers.below(std::size(centres))]);
    const auto near = [&] { return static_cast<long long>(centre + numbers.below(60) - 30); };
    const auto first = static_cast<Cursor>(near());
    const auto bound = static_cast<Bound>(near());
    const long long step = static_cast<long long>(numbers.below(9)) - 4 + (trial % 9 ? 0 : 256);
    check_trip_count<relation::less>(first, bound, step);
    check_trip_count<relation::less_equal>(first, bound, step);
    check_trip_count<relation::greater>(first, bound, step);
    check_trip_count<relation::greater_equal>(first, bound, step);
    check_trip_count<relation::not_equal>(first, bound, step);
  }
}

TEST(trip_count, keeps_the_meaning_of_narrow_mixed_and_floating_loops) {
  check_trip_counts<unsigned char, int>();
  check_trip_counts<signed char, unsigned>();
  check_trip_counts<int, int>();
  check_trip_counts<int, unsigned long>();
  check_trip_counts<unsigned, long>();
  check_trip_counts<long, long>();
  check_trip_counts<unsigned long, unsigned long>();
  check_trip_counts<int, float>();
}

TEST(trip_count, covers_the_whole_of_an_ordinary_loop) {
  const int array[10] = {};
  EXPECT_EQ(trip_count<relation::less>(0, 10, 3), 4U);
  EXPECT_EQ(trip_count<relation::less_equal>(0, 9UL, 3), 4U);
  EXPECT_EQ(trip_count<relation::greater_equal>(9, 0, -1), 10U);
  EXPECT_EQ(trip_count<relation::not_equal>(10U, 0U, -2), 5U);
  EXPECT_EQ(trip_count<relation::less>(0, 9.5, 1), 10U);
  EXPECT_EQ(trip_count<relation::less>(array + 0, array + 10, 2), 5U);
}

// Runs a site for a made-up second in stretches of 200 us, and returns the tasks done.
double simulate(site_timing& timing, double inline_ns, double parallel_ns) {
  double done = 0;
  for (double now = 0; now < 1e9;) {
    const bool parallel = timing.parallel();
    const double cost = parallel ? parallel_ns : inline_ns;
    const auto tasks = static_cast<std::size_t>(1 + 200'000 / cost);
    const double ns = cost * static_cast<double>(tasks);
    parallel ? timing.record_parallel(ns, tasks, 2) : timing.record_inline(ns, tasks, true);
    now += ns;
    done += static_cast<double>(tasks);
  }
  return done;
}

TEST(site_timing, stays_near_the_better_mode_and_follows_a_change) {
  site_timing timing(300'000);
  EXPECT_GT(simulate(timing, 10, 200), 0.98 * 1e9 / 10);
  EXPECT_GT(simulate(timing, 5000, 2500), 0.98 * 1e9 / 2500);
  EXPECT_GT(simulate(timing, 100, 400), 0.8 * 1e9 / 100);
  EXPECT_GT(simulate(timing, 100, 400), 0.98 * 1e9 / 100);
  EXPECT_GT(simulate(timing, 100, 10), 0.6 * 1e9 / 10);
  EXPECT_GT(simulate(timing, 100, 10), 0.98 * 1e9 / 10);
}

// The inline sample happens to hold the lighter tasks.
site_timing::phase verdict_on_uneven_tasks(double busy_threads) {
  site_timing timing(300'000);
  for (bool light = false; !timing.parallel(); light = !light) {
    timing.record_inline(light ? 1'000 : 100'000, 10, true);
  }
  while (timing.current() == site_timing::phase::trial) {
    timing.record_parallel(700'000, 100, 2, busy_threads * 700'000);
  }
  return timing.current();
}

TEST(site_timing, busy_threads_win_a_doubtful_trial) {
  EXPECT_EQ(verdict_on_uneven_tasks(1.9), site_timing::phase::parallel_won);
  EXPECT_EQ(verdict_on_uneven_tasks(1.0), site_timing::phase::inline_won);
}

TEST(site_timing, busy_threads_do_not_hide_a_loss_on_even_tasks) {
  site_timing timing(300'000);
  while (!timing.parallel()) timing.record_inline(100'000, 100, true);
  while (timing.current() == site_timing::phase::trial) {
    timing.record_parallel(300'000, 200, 2, 590'000);
  }
  EXPECT_EQ(timing.current(), site_timing::phase::inline_won);
}

TEST(footprint, compaction_keeps_the_bytes_and_their_modes) {
  random dice(1);
  for (int round = 0; round < 500; ++round) {
    footprint accesses;
    accesses.add(0, mode::read, 4096, 8);
    accesses.start_task();
    for (int i = 0; i < 40; ++i) {
      accesses.add(0, dice.below(3) == 0 ? mode::write : mode::read, 4096 + dice.below(400),
                   1 + dice.below(16));
    }
    const auto modes = [&] {
      std::array<int, 416> strongest{};
      for (const access& use : std::span(accesses.task_begin(), accesses.task_end())) {
        for (word at = use.begin; at < use.end; ++at)
          strongest[at - 4096] = std::max(strongest[at - 4096], modifies(use.how) ? 2 : 1);
      }
      return strongest;
    };
    const auto before = modes();
    const std::size_t size = accesses.size();
    accesses.compact_task();
    ASSERT_EQ(modes(), before);
    ASSERT_LT(accesses.size(), size);
    ASSERT_EQ(accesses.data()->end, 4104U) << "an earlier task's access has changed";
  }
}

TEST(site_timing, preemption_does_not_make_a_small_loop_look_large) {
  site_timing timing(300'000);
  for (int run = 0; run < 1000; ++run) {
    const bool preempted = run % 100 == 99;
    timing.record_inline(preempted ? 4e6 : 50, 200, preempted);
    ASSERT_FALSE(timing.parallel()) << run;
  }
}

class cgroup_files : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove_all(root); }
  void write(const std::string& path, const char* text) {
    std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
    std::ofstream(root + path) << text;
  }
  std::string root = testing::TempDir() + "svs_cgroup_" + std::to_string(getpid());
};

TEST_F(cgroup_files, version_two_takes_the_tightest_ancestor) {
  EXPECT_EQ(cgroup_quota(root), std::nullopt);
  write("/proc/self/cgroup", "0::/pods/one\n");
  write("/proc/self/mountinfo", "30 25 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n");
  write("/sys/fs/cgroup/pods/one/cpu.max", "max 100000\n");
  EXPECT_EQ(cgroup_quota(root), std::nullopt);
  write("/sys/fs/cgroup/pods/cpu.max", "250000 100000\n");
  EXPECT_EQ(cgroup_quota(root), 3U);
  write("/sys/fs/cgroup/pods/one/cpu.max", "nonsense 0\n");
  EXPECT_EQ(cgroup_quota(root), 3U);
}

TEST_F(cgroup_files, version_one_inside_a_container) {
  write("/proc/self/cgroup", "3:cpuset:/other\n2:cpu,cpuacct:/docker/abc\n");
  write("/proc/self/mountinfo", "32 31 0:29 /docker/abc /cg ro - cgroup cgroup rw,cpu,cpuacct\n");
  write("/cg/cpu.cfs_period_us", "100000\n");
  write("/cg/cpu.cfs_quota_us", "-1\n");
  EXPECT_EQ(cgroup_quota(root), std::nullopt);
  write("/cg/cpu.cfs_quota_us", "400000\n");
  EXPECT_EQ(cgroup_quota(root), 4U);
}

TEST(cpu_share, heeds_the_mask_the_quota_and_the_other_ranks) {
  EXPECT_EQ(cpu_share({64, 1, 4, 1}), 4U);
  EXPECT_EQ(cpu_share({64, 64, std::nullopt, 4}), 16U);
  EXPECT_EQ(cpu_share({8, 64, std::nullopt, 4}), 8U);
  EXPECT_EQ(cpu_share({32, 64, std::nullopt, 8}), 8U);
  EXPECT_EQ(cpu_share({64, 64, 8, 4}), 2U);
  EXPECT_EQ(cpu_share({2, 2, std::nullopt, 5}), 1U);
}

}  // namespace
}  // namespace svs::detail::test
