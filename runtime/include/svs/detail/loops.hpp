// What a translated `task for` calls. A loop that its site knows to be small never leaves this
// header.
#pragma once

#include <svs/detail/loop_sources.hpp>
#include <svs/detail/task_body.hpp>
#include <svs/hooks.hpp>

namespace svs::detail {

// The entries of site::hints: numbers of tasks that are too few to be worth timing.
namespace hint {
// Zero unless tasks can neither change the loop's head nor see its cursor.
inline constexpr std::size_t few_counted = 0;
inline constexpr std::size_t few = 1;
}  // namespace hint

// Counts down the small runs until one is timed. For each thread and not for each site,
// since a site inside a parallel loop would pass its counter from core to core.
SVS_DETAIL_API inline constinit thread_local std::uint16_t small_runs[64] = {};

inline std::uint16_t& small_runs_of(const site& where) {
  return small_runs[reinterpret_cast<std::uintptr_t>(&where) / 32 % std::size(small_runs)];
}

// How many tasks this run may take without telling the runtime. Relaxed: any value is correct.
[[gnu::always_inline]] inline std::size_t untimed_allowance(site& where, std::size_t which) {
  const std::size_t few = where.hints[which].load(std::memory_order_relaxed);
  if (few == 0 || watchers.load(std::memory_order_relaxed) != 0) return 0;
  std::uint16_t& runs = small_runs_of(where);
  if (runs == 0) [[unlikely]] {
    return 0;
  }
  --runs;
  return few;
}

inline void run_cursor_loop(site& where, environment variables, task_source& source) {
  loop_options options;
  options.has_fast_path = true;
  run_loop(where, variables, source, options);
}

// Any `for` loop: `test(cursor)` is its condition, and `advance(cursor)` its increment.
template <class Cursor, class Test, class Advance, class Body>
void stepped_loop(site& where, environment variables, Cursor& cursor, Test test, Advance advance,
                  const Body& body) {
  stepped_source<Cursor, Test, Advance, Body> source(cursor, test, advance, body);
  const std::size_t few = untimed_allowance(where, hint::few);
  if (source.run_directly(few) == few) run_cursor_loop(where, variables, source);
}

template <relation Relation, class Cursor, class Bound, class Step, class Body>
[[gnu::noinline]] void run_counted_loop(site& where, environment variables, Cursor& cursor,
                                        Bound bound, Step step, const Body& body) {
  counted_source<Relation, Cursor, Bound, Step, Body> source(cursor, bound, step, body);
  const std::size_t few = untimed_allowance(where, hint::few);
  if (source.remaining() <= few && source.run_directly(few) < few) return;
  run_cursor_loop(where, variables, source);
}

// `for (; cursor Relation bound(); cursor += step())`.
template <relation Relation, class Cursor, class Bound, class Step, class Body>
[[gnu::always_inline]] inline void counted_loop(site& where, environment variables, Cursor& cursor,
                                                Bound bound, Step step, const Body& body) {
  using bound_type = std::remove_cvref_t<decltype(bound())>;
  if constexpr (countable<Cursor, bound_type>) {
    const bound_type limit = bound();
    if (!holds<Relation>(cursor, limit)) return;
    if (const std::size_t few = untimed_allowance(where, hint::few_counted)) [[likely]] {
      const long long stride = effective_step<Cursor>(step());
      const word count = trip_count<Relation>(cursor, limit, stride);
      if (count <= few) [[likely]] {
        // The real cursor's address escapes below, so the loop runs on a copy.
        struct mover {
          Cursor& real;
          Cursor first;
          long long stride;
          std::size_t done = 0;
          ~mover() { real = advanced(first, done, stride); }
        } progress{cursor, cursor, stride};
        body.batch([&](auto& run) __attribute__((always_inline)) {
          run_counted(run, progress.first, count, stride, progress.done);
        });
        if (!holds<Relation>(advanced(progress.first, count, stride), limit)) return;
      }
    }
    run_counted_loop<Relation>(where, variables, cursor, bound, step, body);
  } else {
    stepped_loop(
        where, variables, cursor, [&](const Cursor& at) { return holds<Relation>(at, bound()); },
        [&](Cursor& at) { at = advanced(at, 1, step()); }, body);
  }
}

// Finds a range's ends as a range-for statement does.
namespace range_ends {
void begin() = delete;
void end() = delete;

template <class Range>
concept has_members = requires(Range& range) {
  range.begin();
  range.end();
};

template <class Range>
auto first_of(Range& range) {
  if constexpr (std::is_array_v<Range>) {
    return range + 0;
  } else if constexpr (has_members<Range>) {
    return range.begin();
  } else {
    return begin(range);
  }
}

template <class Range>
auto last_of(Range& range) {
  if constexpr (std::is_array_v<Range>) {
    return range + std::extent_v<Range>;
  } else if constexpr (has_members<Range>) {
    return range.end();
  } else {
    return end(range);
  }
}
}  // namespace range_ends

template <class Range, class Body>
[[gnu::always_inline]] inline void range_loop(site& where, environment variables, Range&& range,
                                              const Body& body) {
  auto cursor = range_ends::first_of(range);
  auto last = range_ends::last_of(range);
  using iterator = decltype(cursor);
  if constexpr (countable<iterator, decltype(last)>) {
    counted_loop<relation::not_equal>(
        where, variables, cursor, [last] { return last; }, [] { return 1LL; }, body);
  } else if constexpr (std::is_copy_constructible_v<iterator> &&
                       std::is_copy_assignable_v<iterator>) {
    stepped_loop(
        where, variables, cursor, [&](iterator& at) { return static_cast<bool>(at != last); },
        [](iterator& at) { static_cast<void>(++at); }, body);
  } else {
    body.direct([&](auto& run) {
      for (; cursor != last; static_cast<void>(++cursor)) run(cursor);
    });
  }
}

}  // namespace svs::detail
