#include "loops/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "loops/shuffle.hpp"
#include "pool.hpp"

namespace svs::detail {
namespace {

// Claiming and finishing a batch each move a cache line between cores.
constexpr double shortest_batch_ns = 2'000;

// Whether the other batches of its generation are none.
bool stands_alone(const schedule::batch& next) { return next.until - next.after == 1; }

void run_inline(prepared_tasks& tasks, std::span<const schedule::batch> batches) {
  for (const schedule::batch& next : batches) {
    tasks.watch.inline_tasks(observe::reason::conflicts, 0, next.size,
                             [&](std::size_t first, std::size_t size) {
                               tasks.run_list(0, {next.tasks + first, size});
                             });
  }
}

class batch_queue {
 public:
  batch_queue(prepared_tasks& tasks, std::span<const schedule::batch> batches)
      : tasks_(tasks), batches_(batches) {}

  // A batch is claimed only when it can start, so a thread that sleeps holds nobody up.
  void work(unsigned lane) {
    for (std::uint32_t index = claimed_.load(std::memory_order_relaxed); index < batches_.size();) {
      const schedule::batch& next = batches_[index];
      const auto ready = [&] { return finished_.load(std::memory_order_acquire) >= next.after; };
      if (!ready()) help_until(ready);
      if (!claimed_.compare_exchange_weak(index, index + 1, std::memory_order_relaxed)) continue;
      announce_acquire(&finished_);
      run(lane, next);
      announce_release(&finished_);
      finished_.fetch_add(1, std::memory_order_release);
      index = claimed_.load(std::memory_order_relaxed);
    }
  }

 private:
  void run(unsigned lane, const schedule::batch& next) {
    const auto run_part = [&](std::size_t first, std::size_t size) {
      tasks_.run_list(lane, {next.tasks + first, size});
    };
    using kind = observe::batch_kind;
    tasks_.watch.tasks(0, next.size, run_part, stands_alone(next) ? kind::chained : kind::apart);
    if (tasks_.watch && ++reported_ == next.until && next.until != batches_.size()) {
      tasks_.watch.barrier();
    }
  }

  prepared_tasks& tasks_;
  std::span<const schedule::batch> batches_;
  // On one line, since a thread that finishes a batch claims the next.
  alignas(cache_line) std::atomic<std::uint32_t> claimed_{0};
  std::atomic<std::uint32_t> finished_{0};
  std::atomic<std::uint32_t> reported_{0};
};

}  // namespace

void schedule::reset(std::size_t most_tasks) {
  order_.clear();
  order_.reserve(most_tasks);
  batches_.clear();
}

// A counting sort. Each generation stays in program order, which keeps the loop's locality.
void schedule::sort_by_generation(const window& planned) {
  const auto generation_of = planned.generations().generation_of();
  generation_ends_.assign(planned.generations().count(), 0);
  for (const std::uint32_t generation : generation_of) ++generation_ends_[generation];
  std::exclusive_scan(generation_ends_.begin(), generation_ends_.end(), generation_ends_.begin(),
                      static_cast<std::uint32_t>(order_.size()));
  order_.resize(order_.size() + generation_of.size());
  std::uint32_t task_id = planned.span().begin;
  for (const std::uint32_t generation : generation_of) {
    order_[generation_ends_[generation]++] = {task_id, task_id + 1};
    ++task_id;
  }
}

void schedule::append(const window& planned, double task_ns) {
  auto begin = static_cast<std::uint32_t>(order_.size());
  sort_by_generation(planned);
  const auto least_size =
      static_cast<std::uint32_t>(task_ns == 0 ? 1 : std::ceil(shortest_batch_ns / task_ns));
  for (const std::uint32_t end : generation_ends_) {
    cut_generation(order_.data() + begin, end - begin, least_size);
    begin = end;
  }
}

void schedule::cut_generation(task_span* tasks, std::uint32_t size, std::uint32_t least_size) {
  // Generations too small to share run back to back, with no barrier between them.
  if (size < 2 * least_size && !batches_.empty() && stands_alone(batches_.back())) {
    batches_.back().size += size;
    return;
  }
  if (settings().hostile) hostile_shuffle(std::span(tasks, size));
  // Batches shrink towards the barrier, so that the threads reach it together.
  const std::uint32_t divisor = 2 * thread_count();
  const auto after = static_cast<std::uint32_t>(batches_.size());
  while (size != 0) {
    const std::uint32_t taken = size < 2 * least_size ? size : std::max(least_size, size / divisor);
    batches_.push_back({tasks, taken, after, 0});
    tasks += taken;
    size -= taken;
  }
  const auto until = static_cast<std::uint32_t>(batches_.size());
  for (std::uint32_t index = after; index < until; ++index) batches_[index].until = until;
}

void schedule::append_to(std::vector<batch>& list) const {
  const auto base = static_cast<std::uint32_t>(list.size());
  for (const batch& own : batches_) {
    list.push_back({own.tasks, own.size, base + own.after, base + own.until});
  }
}

void run_batches(prepared_tasks& tasks, std::span<const schedule::batch> batches) {
  std::uint32_t width = 0;
  for (const schedule::batch& next : batches) width = std::max(width, next.until - next.after);
  if (width <= 1) return run_inline(tasks, batches);
  batch_queue queue(tasks, batches);
  run_parallel(width, [&queue](unsigned lane) { queue.work(lane); });
}

}  // namespace svs::detail
