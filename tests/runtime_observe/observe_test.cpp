#include "observe.hpp"

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>

#include "observe/critical_path.hpp"
#include "observe/formats.hpp"

namespace svs::detail::observe {
namespace {

const auto nothing = [](std::size_t /*first*/, std::size_t /*count*/) {};

class marks : public testing::Test {
 protected:
  void SetUp() override { start_recording(); }
  void TearDown() override { set_task_hooks({}); }

  static constexpr slot_source slots[] = {{"a[i]", "f.cpp", 2}, {"b[i]", "f.cpp", 3}};
  site outer{"f.cpp", 1, plan::inspected, 0, 0, nullptr, nullptr, nullptr, slots, 2};
  site inner{"f.cpp", 7, plan::inspected, 0, 0, nullptr, nullptr, nullptr, slots, 2};
};

TEST_F(marks, count_tasks_windows_and_generations) {
  {
    run watch(outer, "generations");
    watch.window();
    watch.tasks(0, 10, nothing);
    watch.tasks(10, 5, nothing);
    watch.barrier();
    watch.barrier();
    watch.inline_tasks(reason::alone, 15, 1, nothing);
    watch.tasks(16, 4, nothing);
    watch.barrier();
  }
  const totals sums = take_totals(outer);
  EXPECT_STREQ(sums.executor, "generations");
  EXPECT_EQ(sums.tasks, 20U);
  EXPECT_EQ(sums.inline_for(reason::alone), 1U);
  EXPECT_EQ(sums.windows, 1U);
  EXPECT_EQ(sums.generations, 2U);
  EXPECT_LE(sums.span, sums.work);
  EXPECT_LE(sums.work, sums.time);
  EXPECT_EQ(take_totals(outer).runs, 0U);
}

TEST_F(marks, a_run_of_inline_tasks_is_all_span) {
  run(outer, "chunks").inline_tasks(reason::too_small, 0, 3, nothing);
  const totals sums = take_totals(outer);
  EXPECT_STREQ(sums.executor, "inline");
  EXPECT_EQ(sums.span, sums.work);
}

TEST_F(marks, a_nested_run_is_part_of_its_tasks_work) {
  run(outer, "chunks").tasks(0, 1, [&](std::size_t, std::size_t) {
    run(inner, "chunks").tasks(0, 1000, nothing);
  });
  EXPECT_GE(take_totals(outer).work, take_totals(inner).work);
}

TEST_F(marks, recursion_counts_its_time_once) {
  const auto recurse = [&](const auto& self, int depth) -> void {
    run watch(outer, "dataflow", run::of::scope);
    if (depth > 0) watch.statement(outer, 0, [&] { self(self, depth - 1); });
  };
  const nanoseconds start = now();
  recurse(recurse, 50);
  const nanoseconds elapsed = now() - start;
  const totals sums = take_totals(outer);
  EXPECT_EQ(sums.tasks, 50U);
  EXPECT_LE(sums.time, elapsed);
  EXPECT_LE(sums.work, elapsed);
}

TEST_F(marks, footprints_tell_true_conflicts_from_false_ones) {
  const access writer[] = {{0, 8, 0, mode::write}, {16, 24, 1, mode::read}};
  const access reader[] = {{4, 5, 1, mode::read}};
  const access bystander[] = {{8, 24, 1, mode::read}};
  run watch(outer, "generations");
  watch.conflict(writer, reader, 3);
  watch.conflict(writer, bystander, 2);
  const std::map<conflict_key, std::uint64_t> blamed = {
      {{recorder::instance().record_of(outer).index, 0, 1}, 3}};
  EXPECT_EQ(recorder::instance().record_of(outer).conflicts, blamed);
  const totals sums = take_totals(outer);
  EXPECT_EQ(sums.true_conflicts, 3U);
  EXPECT_EQ(sums.false_conflicts, 2U);
}

TEST_F(marks, hooks_surround_each_task_even_one_that_throws) {
  std::string log;
  set_task_hooks({[](const task_info&, void* text) { *static_cast<std::string*>(text) += '('; },
                  [](const task_info&, void* text) { *static_cast<std::string*>(text) += ')'; },
                  &log});
  run watch(outer, "chunks");
  const auto body = [&](std::size_t first, std::size_t count) {
    log.append(count, static_cast<char>('0' + first));
    if (first == 3) throw std::runtime_error("failed");
  };
  watch.tasks(0, 0, body);
  EXPECT_THROW(watch.tasks(1, 5, body), std::runtime_error);
  EXPECT_EQ(log, "(1)(2)(3)");
}

TEST(span, follows_edges_and_barriers) {
  critical_path path;
  path.finish(0, 5);
  path.finish(1, 7);
  path.add_edge(0, 2);
  path.finish(2, 4);
  EXPECT_EQ(path.length(), 9);
  path.barrier();
  path.finish(0, 1);
  path.finish(1, 2);
  EXPECT_EQ(path.length(), 11);
}

TEST(span, of_a_chain_survives_forgetting) {
  constexpr std::size_t length = 300'000;
  critical_path path;
  for (std::size_t name = 1; name <= length; ++name) {
    path.add_edge(name - 1, name);
    path.finish(name, 1);
  }
  EXPECT_EQ(path.length(), static_cast<nanoseconds>(length));
}

TEST(text, stays_text) {
  EXPECT_EQ(json_string("a\"\\\n\x1f\u00e9"), "\"a\\\"\\\\\\u000a\\u001f\u00e9\"");
  EXPECT_EQ(dot_string("\"\\N &lt;\n\t"), "\"\\\"\\\\N &amp;lt;\\n \"");
}

TEST(text, becomes_valid_utf8) {
  EXPECT_EQ(json_string("\U0001F600\xFF"), "\"\U0001F600\uFFFD\"");
  EXPECT_EQ(json_string("\xC0\x80"), "\"\uFFFD\uFFFD\"");
  EXPECT_EQ(json_string("\xED\xA0\x80"), "\"\uFFFD\uFFFD\uFFFD\"");
  EXPECT_EQ(json_string("\xE2\x82"), "\"\uFFFD\uFFFD\"");
}

}  // namespace
}  // namespace svs::detail::observe
