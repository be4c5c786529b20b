#include "loops/inspected.hpp"

#include <algorithm>

#include "pool.hpp"

namespace svs::detail {
namespace {

using observe::activity;

// From here on, waiting at a barrier for the last task costs more than releasing each by itself.
constexpr double long_task_ns = 30'000;
// What one access costs the task graph, times the share of a task's time that it may take.
constexpr double graph_budget_per_access_ns = 1'000;
constexpr std::uint32_t smallest_slice = 512;

// A generation is seldom wider than a quarter of its window, and must give each thread many tasks.
std::uint32_t window_size() {
  if (settings().hostile) return 1 + hostile_below(hostile_below(2) == 0 ? 8 : 200);
  return std::min(2048 * thread_count(), 32'768U);
}

bool has_long_tasks(const prepared_tasks& tasks) {
  if (settings().hostile) return hostile_below(3) == 0;
  // A few tasks that have never been timed may well be long.
  if (tasks.task_ns == 0) return !settings().eager && tasks.count <= 16 * thread_count();
  return tasks.task_ns >= long_task_ns;
}

// The graph's matrix grows with the square of this.
std::uint32_t graph_size() { return std::clamp(16 * thread_count(), 512U, 2048U); }

}  // namespace

void inspected_executor::reserve_slices(std::size_t count) {
  while (slices_.size() < count) slices_.push_back(std::make_unique<slice>());
}

void inspected_executor::run_round(prepared_tasks& tasks) {
  const std::uint32_t left = tasks.count - tasks.done;
  const std::uint32_t most = window_size();
  if (has_long_tasks(tasks)) return run_one_window(tasks, std::min(most, graph_size()), true);
  // Even slices for all threads, unless that leaves them too short to be worth sharing.
  const std::uint32_t even = (left - 1) / thread_count() + 1;
  const std::uint32_t slice_size = std::min(most, std::max(even, smallest_slice));
  if (tasks.in_order || left < 2 * slice_size - 1) return run_one_window(tasks, most, false);
  run_slices(tasks, slice_size);
}

void inspected_executor::run_one_window(prepared_tasks& tasks, std::uint32_t most,
                                        bool long_tasks) {
  reserve_slices(1);
  slice& only = *slices_.front();
  window& current = only.current;
  {
    const auto timer = tasks.watch.serial(activity::inspect);
    current.inspect(tasks, {tasks.done, std::min(tasks.count, tasks.done + most)});
  }
  only.span = current.span();
  only.stop = current.stop();
  const std::uint32_t size = only.span.end - only.span.begin;
  if (size == 0) {
    tasks.met_alone = true;
    return;
  }

  const auto accesses = static_cast<double>(current.footprints().all().size());
  bool as_graph = long_tasks && (tasks.task_ns == 0 ||
                                 accesses * graph_budget_per_access_ns < tasks.task_ns * size);
  {
    const auto timer = tasks.watch.serial(activity::schedule);
    current.assign_generations(tasks);
    as_graph = as_graph && current.generations().count() < size;
    only.planned.reset(size);
    if (!as_graph) only.planned.append(current, tasks.task_ns);
  }
  if (!as_graph) return run_planned(tasks, 1);
  tasks.watch.set_executor("graph");
  graph_.run(tasks, current);
  tasks.met_alone = only.stop == inspection::alone;
  tasks.finish(only.span.end);
}

void inspected_executor::plan_slice(const prepared_tasks& tasks, slice& own) {
  const task_span wanted = own.span;
  own.planned.reset(wanted.end - wanted.begin);
  own.span.end = wanted.begin;
  own.stop = inspection::complete;
  while (own.span.end < wanted.end && own.stop == inspection::complete) {
    {
      const auto timer = tasks.watch.parallel(activity::inspect);
      own.current.inspect(tasks, {own.span.end, wanted.end});
    }
    const auto timer = tasks.watch.parallel(activity::schedule);
    own.current.assign_generations(tasks);
    own.planned.append(own.current, tasks.task_ns);
    own.span.end = own.current.span().end;
    own.stop = own.current.stop();
  }
}

void inspected_executor::run_slices(prepared_tasks& tasks, std::uint32_t slice_size) {
  std::size_t count = 0;
  for (std::uint32_t begin = tasks.done; begin < tasks.count && count < thread_count(); ++count) {
    reserve_slices(count + 1);
    slices_[count]->span = {begin, std::min(tasks.count, begin + slice_size)};
    begin = slices_[count]->span.end;
  }
  parallel_for(count, [&](std::size_t index, unsigned) { plan_slice(tasks, *slices_[index]); });
  // The task that runs alone may change what the later slices have inspected.
  std::size_t usable = 1;
  while (usable < count && slices_[usable - 1]->stop == inspection::complete) ++usable;
  run_planned(tasks, usable);
}

void inspected_executor::run_planned(prepared_tasks& tasks, std::size_t slice_count) {
  {
    const auto timer = tasks.watch.serial(activity::schedule);
    batches_.clear();
    for (std::size_t i = 0; i < slice_count; ++i) slices_[i]->planned.append_to(batches_);
  }
  tasks.watch.set_executor(tasks.gated ? "re-inspected generations" : "generations");
  run_batches(tasks, batches_);
  const slice& last = *slices_[slice_count - 1];
  tasks.met_alone = last.stop == inspection::alone;
  tasks.finish(last.span.end);
}

}  // namespace svs::detail
