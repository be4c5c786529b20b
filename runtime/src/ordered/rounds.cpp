#include "ordered/rounds.hpp"

#include <algorithm>

#include "pool.hpp"

namespace svs::detail::ordered {
namespace {

// A round should dwarf its barrier, yet its serial part should end before idle helpers go to sleep.
constexpr double round_ns = 300'000;
constexpr double least_tasks_per_thread = 16;
constexpr double most_tasks_per_thread = 1024;
// To seat, inspect and mark a task, and to queue it again.
constexpr double look_ns = 100;
constexpr double tolerated_waste = 0.05;  // of a round's time

constexpr double shortest_batch_ns = 4'000;
constexpr std::size_t batches_per_thread = 16;

}  // namespace

double adaptive_window::wanted_tasks() const {
  return thread_count() *
         std::clamp(round_ns / loop_.task_ns(), least_tasks_per_thread, most_tasks_per_thread);
}

std::size_t adaptive_window::size() const {
  if (settings().hostile) return 1 + hostile_below(hostile_below(4) == 0 ? 200 : 8);
  return static_cast<std::size_t>(size_ != 0 ? size_ : wanted_tasks() / 2);
}

void adaptive_window::record(std::size_t ran, std::size_t wasted, bool full) {
  const double threads = thread_count();
  const auto tasks = static_cast<double>(ran);
  const double waste = static_cast<double>(wasted) * look_ns * threads / (tasks * loop_.task_ns());
  // Where few sources are safe whatever the window, a narrow one would only add barriers.
  const bool barrier_dominates = tasks * loop_.task_ns() < threads * shortest_batch_ns * 8;
  const bool pays = waste < tolerated_waste || (barrier_dominates && wasted < 4 * ran);
  double next = static_cast<double>(size());
  if (!pays || tasks > 1.5 * wanted_tasks()) {
    next *= 0.875;
  } else if (full && tasks < wanted_tasks()) {
    next *= 1.25;
  }
  size_ = std::clamp(next, 4 * threads, 2 * most_tasks_per_thread * threads);
}

bool round_runner::is_safe(seat task, seat earliest) const {
  return !loop_.items.earlier(earliest, task) || loop_.passes_test(task);
}

void round_runner::divide(std::span<const seat> sources) {
  const double work_ns = static_cast<double>(sources.size()) * loop_.task_ns();
  const std::size_t most = std::min(sources.size(), batches_per_thread * thread_count());
  const auto paying = static_cast<std::size_t>(work_ns / shortest_batch_ns);
  used_ = settings().eager ? most : std::min(most, std::max<std::size_t>(paying, 1));
  while (batches_.size() < used_) batches_.emplace_back();
  for (std::size_t part = 0; part < used_; ++part) {
    const std::size_t first = sources.size() * part / used_;
    const std::size_t last = sources.size() * (part + 1) / used_;
    batch& tasks = batches_[part];
    tasks.clear(loop_.seats.outer_journal());
    tasks.name = first;
    for (const seat task : sources.subspan(first, last - first)) {
      tasks.add(task, loop_.footprints.hot(task));
    }
  }
}

std::size_t round_runner::run(std::span<const seat> sources, seat earliest, bool tested) {
  {
    const auto timer = loop_.watch.serial(observe::activity::schedule);
    divide(sources);
  }
  const auto test = [&](std::size_t part, unsigned /*lane*/) {
    const auto timer = loop_.watch.parallel(observe::activity::schedule);
    batches_[part].keep_if([&](seat task) { return is_safe(task, earliest); });
  };
  const bool tests = !tested && !has_stable_source(loop_.where);
  const bool fused = tests && loop_.tests_beside_tasks();
  if (tests) loop_.items.show_as_earliest(earliest);
  if (tests && !fused) parallel_for(used_, test);

  const bool backwards = settings().hostile.has_value();
  parallel_for(used_, [&](std::size_t piece, unsigned lane) {
    const std::size_t part = backwards ? used_ - 1 - piece : piece;
    if (fused) test(part, lane);
    batches_[part].run(loop_.items, loop_.watch);
  });
  loop_.watch.window();
  loop_.watch.barrier();

  std::size_t ran = 0;
  for (std::size_t part = 0; part < used_; ++part) ran += batches_[part].ran();
  return ran;
}

void round_runner::retire() {
  const auto timer = loop_.watch.serial(observe::activity::commit);
  for (std::size_t part = 0; part < used_; ++part) loop_.seats.retire(batches_[part]);
  used_ = 0;
}

}  // namespace svs::detail::ordered
