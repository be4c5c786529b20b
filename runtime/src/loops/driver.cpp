#include "loops/driver.hpp"

#include <algorithm>
#include <optional>
#include <svs/detail/loops.hpp>

#include "pool.hpp"

namespace svs::detail {
namespace {

using observe::reason;

// Task numbers take 32 bits, with room to add a window to one.
constexpr std::size_t most_prepared = std::size_t{1} << 30;
// For each thread, where each task leaves something behind: a cursor, or entries in a journal.
constexpr std::size_t most_remembered = 8192;
// An outline costs about as much as this many of the shortest tasks.
constexpr std::size_t tasks_worth_an_outline = 512;

// The least that it takes to inspect a task through a gate and to find its generation.
constexpr double gated_inspection_ns = 50;

bool always_gated(const site& where) {
  return where.chosen == plan::reinspected && where.sketch == nullptr;
}

bool tasks_may_change_the_loop(const site& where) {
  return where.inspect_head != nullptr || where.has(trait::may_run_alone);
}

void store_if_changed(std::atomic<word>& hint, word value) {
  // Small changes are not worth taking the line from every core that reads it.
  const word old = hint.load(std::memory_order_relaxed);
  if (std::max(old, value) - std::min(old, value) > old / 4) {
    hint.store(value, std::memory_order_relaxed);
  }
}

void arm_fast_path(site& where, const pacer& pace, std::size_t tasks) {
  const std::size_t limit = observe::enabled() ? 0 : pace.untimed_limit();
  store_if_changed(where.hints[hint::few], limit);
  if (!tasks_may_change_the_loop(where)) store_if_changed(where.hints[hint::few_counted], limit);
  // Uneven, so that two sites that share a counter do not settle into a rhythm.
  static constinit thread_local unsigned char restart = 0;
  restart = static_cast<unsigned char>((restart + 1) % 7);
  // A timed run costs about half a microsecond more, which the very shortest runs would feel.
  constexpr double between_timings_ns = 100'000;
  const double run_ns = pace.task_ns() * static_cast<double>(tasks);
  const double runs = std::clamp(between_timings_ns / (run_ns + 1), 250.0, 4000.0);
  small_runs_of(where) = static_cast<std::uint16_t>(runs + restart);
}

}  // namespace

loop_driver::loop_driver(site& where, environment variables, task_source& source,
                         loop_options& options, observe::run& watch, pacer* pace)
    : site_(where),
      variables_(variables),
      source_(source),
      options_(options),
      watch_(watch),
      pace_(pace) {}

std::size_t loop_driver::run_directly(std::size_t most, reason why) {
  options_.ran_alone = options_.ran_alone || why == reason::alone || why == reason::serialized ||
                       tasks_may_change_the_loop(site_);
  std::size_t ran = 0;
  watch_.inline_while(
      why, [&] { return ran == 0 || (watch_ && ran < most && source_.remaining() != 0); },
      [&](std::size_t allowed) {
        const std::size_t count = source_.run_directly(std::min(allowed, most - ran));
        ran += count;
        return count;
      });
  done_ += ran;
  return ran;
}

// With the bound known to stand still, the body's loop can vectorise.
std::size_t loop_driver::run_counted_inline(std::size_t most, reason why) {
  const std::size_t count = source_.prepare(most, nullptr);
  if (count == 0) return run_directly(1, why);
  struct skipper {
    task_source& source;
    task_batch batch;
    ~skipper() { source.skip(batch.reached); }
  } progress{source_, {}};
  watch_.inline_tasks(why, 0, count, [&](std::size_t first, std::size_t size) {
    const task_span span{static_cast<std::uint32_t>(first),
                         static_cast<std::uint32_t>(first + size)};
    progress.batch = {&span, 1, nullptr, first};
    source_.run(progress.batch);
  });
  done_ += count;
  return count;
}

bool loop_driver::head_is_apart(std::size_t most) {
  if (site_.sketch == nullptr || most < tasks_worth_an_outline) return false;
  prepared_tasks tasks{site_, variables_, source_, watch_, pace_};
  tasks.count = static_cast<std::uint32_t>(source_.prepare(most, nullptr));
  try {
    return tasks.count != 0 && survey(tasks, false) && tasks.head.empty();
  } catch (const std::bad_alloc&) {
    return false;
  }
}

std::size_t loop_driver::run_inline(std::size_t most, reason why) {
  const std::size_t remaining = source_.remaining();
  if (remaining == task_source::unknown || site_.inspect == nullptr ||
      site_.has(trait::may_run_alone)) {
    return run_directly(most, why);
  }
  most = std::min({most, remaining, most_prepared});
  const bool steady = site_.inspect_head == nullptr || head_is_apart(most);
  return steady ? run_counted_inline(most, why) : run_directly(most, why);
}

// Fills in what inspection has to heed. False if the head's footprint is not known.
bool loop_driver::survey(prepared_tasks& tasks, bool walks) {
  if (space_ == nullptr) space_ = workspace::borrow();
  // A walk has been checked against its head step by step.
  if (site_.inspect_head != nullptr && !walks) {
    footprint& head = space_->head;
    head.clear();
    head.start_task();
    if (source_.inspect(site_.inspect_head, variables_, 0, head) != inspection::complete) {
      return false;
    }
    tasks.head = {head.data(), head.size()};
  }

  // A task that runs alone may change anything, even what an outline would load.
  const bool foreseeable = !site_.has(trait::may_run_alone);
  outline_verdict verdict;
  cursor_values values{};
  if (site_.sketch != nullptr && foreseeable && source_.describe({0, tasks.count}, values)) {
    outline whole;
    site_.sketch(variables_, values, whole);
    verdict = judge_outline(site_, whole, tasks.head);
  }
  if (verdict.head_apart) tasks.head = {};
  tasks.ignored = verdict.ignorable;
  tasks.outlined = verdict.loads_steady;
  tasks.gated =
      (site_.has(trait::checks_loads) || site_.chosen == plan::reinspected) && !tasks.outlined;
  // Past a task that changes the bound lie iterations that may not exist.
  const bool bound_may_move =
      !verdict.bound_steady && std::any_of(tasks.head.begin(), tasks.head.end(),
                                           [](const access& own) { return !modifies(own.how); });
  tasks.in_order = tasks.gated || bound_may_move || !foreseeable;
  return true;
}

void loop_driver::execute(prepared_tasks& tasks) {
  if (site_.has(trait::accumulates)) {
    space_->journals.open(thread_count());
    tasks.journals = &space_->journals;
  }
  if (site_.chosen == plan::independent && tasks.outlined && tasks.head.empty() &&
      tasks.count > 1 && space_->independent.try_run(tasks, done_)) {
    return;
  }
  std::atomic<unsigned>& contention = pace_ != nullptr ? pace_->note() : own_contention_;
  do {
    if (!space_->progressive.try_round(tasks, contention)) space_->inspected.run_round(tasks);
  } while (!tasks.must_stop());
}

std::size_t loop_driver::prepare_limit(bool walks) const {
  if (!walks && !site_.has(trait::accumulates)) return most_prepared;
  if (settings().hostile) return 1 + hostile_below(500);
  const std::size_t limit = most_remembered * thread_count();
  return walks ? std::min(limit, reach_) : limit;
}

std::size_t loop_driver::run_prepared(std::size_t most, bool walks) {
  prepared_tasks tasks{site_, variables_, source_, watch_, pace_};
  tasks.task_ns = pace_ != nullptr ? pace_->task_ns() : 0;
  tasks.any_order = site_.has(trait::any_order) && !options_.keep_order;
  std::optional<reason> refusal;
  try {
    if (space_ == nullptr) space_ = workspace::borrow();
    {
      const auto timer = watch_.serial(observe::activity::inspect);
      const bool guarded = walks && tasks_may_change_the_loop(site_);
      if (guarded) space_->guard.start(site_, variables_);
      tasks.count = static_cast<std::uint32_t>(source_.prepare(std::min(most, prepare_limit(walks)),
                                                               guarded ? &space_->guard : nullptr));
      tasks.met_alone = tasks.count == 0;
      if (!tasks.met_alone && !survey(tasks, walks)) refusal = reason::loop_head;
    }
    if (walks && pace_ != nullptr && pace_->too_small(tasks.count)) refusal = reason::too_small;
    if (!tasks.met_alone && !refusal) execute(tasks);
  } catch (const std::bad_alloc&) {
    // The sequential program needs no such memory, so it must not fail for the lack of it.
    refusal = reason::window_full;
  }

  source_.skip(tasks.done);
  done_ += tasks.done;
  if (tasks.commit_error != nullptr) std::rethrow_exception(tasks.commit_error);
  tasks.failure.rethrow();
  reach_ = 2 * std::size_t{tasks.done} + 16;
  if (tasks.met_alone) return tasks.done + run_directly(1, reason::alone);
  if (!refusal || tasks.done != 0) return tasks.done;
  reach_ = SIZE_MAX;
  return run_directly(*refusal == reason::too_small ? tasks.count : most, *refusal);
}

std::size_t loop_driver::run_in_parallel(std::size_t most) {
  if (site_.inspect == nullptr) return run_directly(most, reason::serialized);
  std::size_t ran = 0;
  while (ran < most) {
    const std::size_t remaining = source_.remaining();
    if (remaining == 0 || (ran != 0 && pace_ != nullptr && pace_->overdue())) break;
    ran += run_prepared(most - ran, remaining == task_source::unknown);
  }
  return ran;
}

void run_loop(site& where, environment variables, task_source& source, loop_options& options) {
  std::size_t remaining = source.remaining();
  if (remaining == 0) return;
  std::optional<observe::run> own_watch;
  observe::run& watch = options.watch ? *options.watch : own_watch.emplace(where, "inline");
  pacer pace(where, always_gated(where) ? gated_inspection_ns : 0);
  loop_driver driver(where, variables, source, options, watch, &pace);
  for (; remaining != 0; remaining = source.remaining()) {
    const stretch next = pace.begin(remaining);
    pace.end(next.parallel ? driver.run_in_parallel(next.count)
                           : driver.run_inline(next.count, next.cause));
  }
  if (options.has_fast_path) arm_fast_path(where, pace, pace.done());
}

}  // namespace svs::detail
