#include "loops/window.hpp"

#include <algorithm>

#include "machine.hpp"
#include "pool.hpp"

namespace svs::detail {
namespace {

// A window's accesses are read three times, so they should stay in the second-level cache, beside
// the table of generations and the tasks' own data. Its size is worth the asking only once
// inspection has taken far longer than the answer will.
std::size_t most_accesses(std::size_t just_inspected) {
  constexpr std::size_t assumed_cache_bytes = std::size_t{1} << 20;
  constexpr std::size_t accesses_before_asking = std::size_t{1} << 27;
  static constinit std::atomic<std::size_t> inspected{0};
  const bool asks =
      inspected.fetch_add(just_inspected, std::memory_order_relaxed) > accesses_before_asking;
  return (asks ? private_cache_bytes() : assumed_cache_bytes) / 4 / sizeof(access);
}

}  // namespace

// Sorting a footprint pays only if that shrinks it. Where it did not, it is rarely tried again.
inline void window::compact_task() {
  constexpr std::ptrdiff_t few_accesses = 24;
  constexpr unsigned pause = 63;
  const auto size = [&] { return accesses_.task_end() - accesses_.task_begin(); };
  const std::ptrdiff_t before = size();
  if (before <= few_accesses) return;
  if (compactions_to_skip_ != 0) {
    --compactions_to_skip_;
    return;
  }
  accesses_.compact_task();
  if (size() > before / 3) compactions_to_skip_ = pause;
}

void window::inspect(const prepared_tasks& tasks, task_span span) {
  // A trial pays for each page that it is the first to touch, and may well be lost.
  const bool on_trial = tasks.pace != nullptr && tasks.pace->on_trial();
  const std::size_t access_limit = most_accesses(accesses_.size()) / (on_trial ? 4 : 1);
  // However large its tasks' footprints, a window must hold enough of them to share.
  const std::uint32_t least_end = span.begin + 8 * thread_count();
  accesses_.clear();
  accesses_.ignore(tasks.ignored);
  accesses_.set_gate(nullptr, nullptr);
  if (tasks.gated) {
    pending_writes_.clear(forced_signature_bits());
    pending_writes_.guard(accesses_);
  }
  starts_.assign(1, 0);
  stop_ = inspection::complete;
  std::uint32_t task_id = span.begin;
  for (; task_id < span.end; ++task_id) {
    if (accesses_.size() >= (task_id < least_end ? 64 * access_limit : access_limit)) break;
    stop_ = tasks.inspect(task_id, accesses_);
    if (stop_ != inspection::complete) break;
    compact_task();
    if (tasks.gated) pending_writes_.add_writes({accesses_.task_begin(), accesses_.task_end()});
    starts_.push_back(static_cast<std::uint32_t>(accesses_.size()));
  }
  span_ = {span.begin, task_id};
}

void window::assign_generations(const prepared_tasks& tasks) {
  // Through a gate, a footprint is good only if the task runs before the later ones that write
  // what its inspector loaded.
  using order = generation_table::order;
  const order kept = tasks.any_order && !tasks.gated ? order::any : order::program;
  generations_.assign(footprints(), kept, forced_signature_bits());
  tasks.watch.window();
  if (tasks.watch) report_conflicts(tasks.watch);
}

// A task is held back by an earlier one of the generation before its own, or else by a false
// conflict. Looking for that one costs a pass over the window, so only a sample is traced.
void window::report_conflicts(observe::run& watch) {
  constexpr std::size_t sample_size = 8;
  const task_footprints all = footprints();
  const auto generation = generations_.generation_of();
  std::size_t left = all.size() - std::count(generation.begin(), generation.end(), 0);
  const std::size_t stride = (left + sample_size - 1) / sample_size;
  signature& held_back = pending_writes_;
  for (std::size_t task_id = 0, seen = 0; left != 0; ++task_id) {
    if (generation[task_id] == 0 || seen++ % stride != 0) continue;
    const std::size_t weight = std::min(stride, left);
    left -= weight;
    held_back.clear();
    held_back.add(all[task_id]);
    std::size_t cause = 0;
    while (cause < task_id &&
           (generation[cause] + 1 != generation[task_id] || !held_back.conflicts(all[cause]))) {
      ++cause;
    }
    if (cause < task_id) {
      watch.conflict(all[cause], all[task_id], weight);
    } else {
      watch.false_conflict(weight);
    }
  }
}

}  // namespace svs::detail
