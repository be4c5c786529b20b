#include "loops/task_graph.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <mutex>

#include "pool.hpp"

namespace svs::detail {

template <class Visit>
void task_graph::each_successor(std::uint32_t task_id, Visit visit) const {
  for (std::size_t column = 0; column < row_words_; ++column) {
    for (word bits = successors_[task_id * row_words_ + column]; bits != 0; bits &= bits - 1) {
      visit(static_cast<std::uint32_t>(column * 64 + std::countr_zero(bits)));
    }
  }
}

void task_graph::find_edges(const window& planned) {
  const task_footprints footprints = planned.footprints();
  const auto size = static_cast<std::uint32_t>(footprints.size());
  sweep_.clear();
  for (std::uint32_t task_id = 0; task_id < size; ++task_id) {
    for (const auto& [begin, end, slot, how] : footprints[task_id]) {
      sweep_.add(task_id, {begin, end - begin, 0, 1}, modifies(how));
    }
  }
  row_words_ = (size + 63) / 64;
  successors_.assign(size * row_words_, 0);
  waits_for_.assign(size, 0);
  const auto generation = planned.generations().generation_of();
  sweep_.each_conflict([&](std::uint32_t before, std::uint32_t after) {
    if (generation[before] > generation[after]) std::swap(before, after);
    word& bits = successors_[before * row_words_ + after / 64];
    const word bit = word{1} << (after % 64);
    if ((bits & bit) == 0) ++waits_for_[after];
    bits |= bit;
    return true;
  });

  ready_.clear();
  ready_.reserve(size);
  for (std::uint32_t task_id = 0; task_id < size; ++task_id) {
    if (waits_for_[task_id] == 0) ready_.push_back(task_id);
  }
  ready_count_ = ready_.size();
  untaken_ = size;
}

std::uint32_t task_graph::release_and_take(std::uint32_t finished) {
  const std::lock_guard guard(lock_);
  if (finished != no_task) {
    each_successor(finished, [&](std::uint32_t next) {
      if (--waits_for_[next] != 0) return;
      ready_.push_back(next);
      std::push_heap(ready_.begin(), ready_.end(), std::greater{});
    });
  }
  if (ready_.empty()) return no_task;
  if (settings().hostile) {
    std::swap(ready_[hostile_below(ready_.size())], ready_.back());
    std::make_heap(ready_.begin(), ready_.end() - 1, std::greater{});
  } else {
    std::pop_heap(ready_.begin(), ready_.end(), std::greater{});
  }
  const std::uint32_t taken = ready_.back();
  ready_.pop_back();
  // Relaxed: these only end a wait, and the lock is taken before anything rests on them.
  ready_count_.store(ready_.size(), std::memory_order_relaxed);
  untaken_.fetch_sub(1, std::memory_order_relaxed);
  return taken;
}

void task_graph::work(prepared_tasks& tasks, std::uint32_t first, unsigned lane) {
  for (std::uint32_t task_id = no_task;;) {
    task_id = release_and_take(task_id);
    if (task_id != no_task) {
      tasks.run_span(lane, {first + task_id, first + task_id + 1}, observe::batch_kind::chained);
    } else if (untaken_ == 0) {
      return;
    } else {
      help_until([&] { return ready_count_ != 0 || untaken_ == 0; });
    }
  }
}

void task_graph::run(prepared_tasks& tasks, const window& planned) {
  const auto [first, end] = planned.span();
  {
    const auto timer = tasks.watch.serial(observe::activity::schedule);
    find_edges(planned);
    for (std::uint32_t task_id = 0; tasks.watch && task_id < end - first; ++task_id) {
      each_successor(task_id, [&, base = first](std::uint32_t next) {
        tasks.watch.edge(base + task_id, base + next);
      });
    }
  }
  run_parallel(end - first, [&, base = first](unsigned lane) { work(tasks, base, lane); });
}

}  // namespace svs::detail
