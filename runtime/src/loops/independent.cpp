#include "loops/independent.hpp"

#include <algorithm>
#include <cmath>

#include "loops/shuffle.hpp"
#include "pool.hpp"

namespace svs::detail {
namespace {

constexpr std::size_t most_chunks = 2048;
// Long chunks start at a multiple of this many tasks, so that two share neither a cache line nor a
// word of packed bits.
constexpr std::size_t chunk_alignment = 64;

// More chunks balance better, but are outlined and compared on one thread, in the worst case each
// with each. Growing with the root of the run's time keeps both losses small.
std::size_t chunk_count(const prepared_tasks& tasks) {
  const std::size_t threads = thread_count();
  if (settings().hostile) return 2 + hostile_below(64);
  if (tasks.task_ns == 0) return 16 * threads;
  const double run_ns = tasks.task_ns * tasks.count / static_cast<double>(threads);
  const auto wanted = static_cast<std::size_t>(std::sqrt(run_ns / 250));
  return std::max<std::size_t>(1, (wanted + threads / 2) / threads) * threads;
}

}  // namespace

void independent_executor::cut(const prepared_tasks& tasks, std::size_t offset) {
  const std::size_t count = std::min<std::size_t>({chunk_count(tasks), most_chunks, tasks.count});
  const bool aligns = tasks.count / count >= 4 * chunk_alignment;
  chunks_.clear();
  std::uint32_t begin = 0;
  for (std::size_t chunk = 1; chunk <= count; ++chunk) {
    std::size_t end = tasks.count * chunk / count;
    if (aligns && chunk != count) end -= (offset + end) % chunk_alignment;
    chunks_.push_back({begin, static_cast<std::uint32_t>(end)});
    begin = chunks_.back().end;
  }
}

bool independent_executor::chunks_are_apart(const prepared_tasks& tasks) {
  outlines_.clear(tasks.ignored);
  outline sketched;
  for (std::uint32_t chunk = 0; chunk < chunks_.size(); ++chunk) {
    cursor_values values{};
    tasks.source.describe(chunks_[chunk], values);
    sketched.clear();
    tasks.where.sketch(tasks.variables, values, sketched);
    outlines_.add(chunk, sketched);
  }
  return outlines_.apart();
}

bool independent_executor::try_run(prepared_tasks& tasks, std::size_t offset) {
  {
    const auto timer = tasks.watch.serial(observe::activity::schedule);
    cut(tasks, offset);
    if (!chunks_are_apart(tasks)) return false;
    if (settings().hostile) hostile_shuffle(std::span(chunks_));
  }
  tasks.watch.set_executor("independent");
  parallel_for(chunks_.size(), [&tasks, chunks = chunks_.data()](std::size_t chunk, unsigned lane) {
    tasks.run_span(lane, chunks[chunk], observe::batch_kind::apart);
  });
  tasks.finish(tasks.count);
  return true;
}

}  // namespace svs::detail
