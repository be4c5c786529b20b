#include "loops/progressive.hpp"

#include <algorithm>
#include <bit>
#include <mutex>

#include "pool.hpp"

namespace svs::detail {
namespace {

// Starting a chunk takes a microsecond or two. Until a site has met contention, a chunk's signature
// holds only the hull of each slot, which costs next to nothing and is enough where tasks touch
// what lies near them. From level one on it is exact, and each further level halves the chunks.
constexpr double longest_chunk_ns = 64'000;
constexpr double largest_chunk = 1024;
constexpr unsigned contention_levels = 5;
// Rounds that generations run before the shortest chunks get another try.
constexpr unsigned rounds_of_rest = 256;

std::uint32_t chunk_size(const prepared_tasks& tasks, unsigned contention) {
  if (settings().hostile) return 1 + hostile_below(8);
  const double untimed = std::clamp(tasks.count / (16.0 * thread_count()), 1.0, 64.0);
  const double size =
      tasks.task_ns == 0 ? untimed : std::min(longest_chunk_ns / tasks.task_ns, largest_chunk);
  const unsigned halvings = std::max(contention, 1U) - 1;
  // A short loop still needs several chunks for each thread.
  const double fair = tasks.count / (8.0 * thread_count());
  return static_cast<std::uint32_t>(std::max(1.0, std::min(fair, size / (1U << halvings))));
}

class slot_hulls {
 public:
  void add(std::span<const access> accesses) {
    word used = used_;
    for (const access& touched : accesses) {
      const std::size_t index = touched.slot % 32 * 2 + (modifies(touched.how) ? 1 : 0);
      access& hull = hulls_[index];
      if ((used >> index & 1) == 0) [[unlikely]] {
        hull = touched;
        used |= word{1} << index;
      }
      hull.begin = std::min(hull.begin, touched.begin);
      hull.end = std::max(hull.end, touched.end);
    }
    used_ = used;
  }

  void add_to(signature& out) const {
    for (word left = used_; left != 0; left &= left - 1) out.add(hulls_[std::countr_zero(left)]);
  }

 private:
  std::array<access, 64> hulls_;
  word used_ = 0;
};

}  // namespace

struct progressive_executor::round {
  prepared_tasks& tasks;
  task_span span;
  std::uint32_t chunk_size;
  std::size_t chunk_count;
  std::uint64_t signature_bits;
  bool hulls_only;
  bool backwards;
  piece_shares pieces;

  alignas(cache_line) spin_lock lock{};
  std::array<std::atomic<const chunk*>, most_lanes> running{};
  std::atomic<unsigned> ended{0};
  std::atomic<unsigned> stalls{0};

  [[nodiscard]] task_span span_of(std::size_t piece) const {
    const auto begin = static_cast<std::uint32_t>(span.begin + piece * chunk_size);
    return {begin, std::min(span.end, begin + chunk_size)};
  }
};

// False if a walk ran too long, or memory ran out.
bool progressive_executor::inspect(const round& shared, footprint& accesses, chunk& next) noexcept {
  constexpr std::size_t accesses_kept = 128;
  const auto timer = shared.tasks.watch.parallel(observe::activity::inspect);
  try {
    slot_hulls hulls;
    next.touched.reclaim();
    next.touched.clear(shared.signature_bits);
    const prepared_tasks& tasks = shared.tasks;
    // The buffer should stay in the first-level cache, so large footprints go one at a time.
    std::uint32_t size = 1;
    for (task_span part{0, next.span.begin}; part.end != next.span.end;) {
      part = {part.end, std::min(next.span.end, part.end + size)};
      accesses.clear();
      if (!tasks.source.inspect_all(tasks.where.inspect, tasks.variables, part, accesses)) {
        return false;
      }
      const std::span found(accesses.data(), accesses.size());
      shared.hulls_only ? hulls.add(found) : next.touched.add(found);
      if (found.size() < accesses_kept && size < accesses_kept) size *= 4;
    }
    hulls.add_to(next.touched);
    return true;
  } catch (const std::bad_alloc&) {
    return false;
  }
}

// The index of the candidate that is now marked as running, or their number if all conflict.
std::size_t progressive_executor::start_one(round& shared, unsigned lane,
                                            std::span<chunk* const> candidates) {
  const auto timer = shared.tasks.watch.parallel(observe::activity::schedule);
  const std::lock_guard guard(shared.lock);
  const auto may_start = [&](const chunk* candidate) {
    return std::none_of(shared.running.begin(), shared.running.end(), [&](const auto& slot) {
      const chunk* other = slot.load(std::memory_order_acquire);
      return other != nullptr && candidate->touched.conflicts(other->touched);
    });
  };
  const auto found = std::find_if(candidates.begin(), candidates.end(), may_start);
  if (found != candidates.end()) shared.running[lane].store(*found, std::memory_order_relaxed);
  announce_acquire(&shared.running);
  return found - candidates.begin();
}

void progressive_executor::work(round& shared, unsigned lane) {
  lane_state& own = *lanes_[lane];
  // The chunks that wait, oldest first; then the free ones, with the latest to end at the back.
  std::array<chunk*, most_put_off + 1> queue;
  for (std::size_t i = 0; i < queue.size(); ++i) queue[i] = &own.chunks[i];
  std::size_t waiting = 0;
  for (bool wants_more = true;;) {
    std::size_t piece = 0;
    const bool took = wants_more && waiting < most_put_off && shared.pieces.take(lane, piece);
    if (took) {
      if (shared.backwards) piece = shared.chunk_count - 1 - piece;
      queue[waiting]->span = shared.span_of(piece);
      if (!inspect(shared, own.accesses, *queue[waiting])) {
        uninspected_[piece] = 1;
        continue;
      }
      ++waiting;
    }
    if (waiting == 0) return;

    const unsigned ended = shared.ended.load(std::memory_order_acquire);
    const std::size_t started = start_one(shared, lane, std::span(queue).first(waiting));
    if (started == waiting) {
      if (wants_more && !took) {
        if (waiting == most_put_off) ++shared.stalls;
        help_until([&] { return shared.ended.load(std::memory_order_relaxed) != ended; });
      }
      wants_more = true;
      continue;
    }
    shared.tasks.run_span(lane, queue[started]->span, observe::batch_kind::apart);
    announce_release(&shared.running);
    shared.running[lane].store(nullptr, std::memory_order_release);
    shared.ended.fetch_add(1, std::memory_order_release);
    std::rotate(queue.begin() + started, queue.begin() + started + 1, queue.end());
    wants_more = --waiting == 0;
  }
}

bool progressive_executor::try_round(prepared_tasks& tasks, std::atomic<unsigned>& contention) {
  const unsigned threads = thread_count();
  if (!tasks.any_order || tasks.in_order || !tasks.head.empty() || threads > most_lanes ||
      tasks.where.has(trait::grows)) {
    return false;
  }
  const bool hostile = settings().hostile.has_value();
  const unsigned level = hostile ? hostile_below(2 * contention_levels) : contention.load();
  if (level >= contention_levels) {
    contention = level < contention_levels + rounds_of_rest ? level + 1 : contention_levels - 1;
    return false;
  }

  const std::uint32_t size = chunk_size(tasks, level);
  const bool brief = hostile || (tasks.pace != nullptr && tasks.pace->on_trial());
  const std::uint32_t left = tasks.count - tasks.done;
  const std::uint32_t most = size * threads * (brief ? 8 : 128);
  const task_span span{tasks.done, tasks.done + (left < 2 * most ? left : most)};
  const std::size_t count = (span.end - span.begin - 1) / size + 1;
  uninspected_.assign(count, 0);
  for (unsigned lane = 0; lane < threads; ++lane) {
    if (lanes_[lane] == nullptr) lanes_[lane] = std::make_unique<lane_state>();
    lanes_[lane]->accesses.ignore(tasks.ignored);
  }

  round shared{
      tasks, span, size, count, forced_signature_bits(), level == 0, hostile, piece_shares(count)};
  tasks.watch.set_executor("progressive");
  tasks.watch.window();
  run_parallel(std::min<std::size_t>(threads, count), [&](unsigned lane) { work(shared, lane); });
  for (std::size_t piece = 0; piece < count; ++piece) {
    if (uninspected_[piece] == 0) continue;
    tasks.watch.barrier();
    tasks.run_span(0, shared.span_of(piece), observe::batch_kind::chained);
  }
  tasks.finish(span.end);

  if (shared.stalls * std::size_t{8} > count) {
    contention = level + 1;
  } else if (shared.stalls == 0 && level > 1 && !brief) {
    contention = level - 1;
  }
  return true;
}

}  // namespace svs::detail
