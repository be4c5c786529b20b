// The explicit KDG with no rounds. One thread at a time *keeps* the graph: it retires the finished
// batches and offers new ones, while the others run tasks. That is the calling thread whenever it
// can be, so that the graph and the queue stay in one cache; another steps in only when it has
// nothing to run. The window is as large as it takes to find the sources that are wanted.
//
// Under `safeif`, earliest() stays at the stretch's first task, which remains no later than any
// that follows. The stretch ends when that lets few more sources pass.
#include <algorithm>
#include <atomic>
#include <deque>
#include <mutex>
#include <vector>

#include "ordered/task_graph.hpp"
#include "pool.hpp"

namespace svs::detail::ordered {
namespace {

// Handing a batch over and back moves some ten cache lines between cores.
constexpr double batch_ns = 80'000;
constexpr std::size_t most_batch_tasks = 256;
// Enough that no thread runs dry while the keeper is at a batch of its own.
constexpr std::size_t offers_per_thread = 2;
constexpr std::size_t nodes_per_offered_task = 8;
constexpr std::size_t fewest_nodes = 1024;
constexpr std::size_t tolerated_refusals = 8;

// First in, first out, between threads.
class alignas(cache_line) batch_queue {
 public:
  [[nodiscard]] std::size_t size() const { return size_.load(std::memory_order_relaxed); }

  void push(batch& added) {
    const std::lock_guard guard(lock_);
    added.next = nullptr;
    (first_ != nullptr ? last_->next : first_) = &added;
    last_ = &added;
    size_.store(size() + 1, std::memory_order_relaxed);
  }

  batch* pop() {
    if (size() == 0) return nullptr;
    const std::lock_guard guard(lock_);
    if (first_ == nullptr) return nullptr;
    size_.store(size() - 1, std::memory_order_relaxed);
    return std::exchange(first_, first_->next);
  }

 private:
  spin_lock lock_;
  std::atomic<std::size_t> size_{0};
  batch* first_ = nullptr;
  batch* last_ = nullptr;
};

class asynchronous_executor final : public executor {
 public:
  explicit asynchronous_executor(kinetic_loop& loop) : loop_(loop), graph_(loop) {}

  std::size_t run(std::size_t count) override {
    start_stretch(count);
    run_parallel(thread_count(), [&](unsigned lane) {
      try {
        work(lane);
      } catch (...) {
        over_ = true;
        throw;
      }
    });
    graph_.clear();
    loop_.watch.window();
    loop_.watch.barrier();
    return ran_;
  }

 private:
  void start_stretch(std::size_t count) {
    most_offers_ = offers_per_thread * thread_count();
    // A short stretch still needs enough batches to end on all threads together.
    const auto tasks = static_cast<std::size_t>(batch_ns / loop_.task_ns());
    batch_size_ = std::clamp<std::size_t>(std::min(tasks, count / (4 * most_offers_)), 1,
                                          settings().hostile ? 4 : most_batch_tasks);
    const std::size_t nodes =
        std::max(fewest_nodes, nodes_per_offered_task * most_offers_ * batch_size_);
    // A stretch that runs out of seats ends, and the next has more if more tasks are pending.
    const std::size_t usable = 2 * std::min(loop_.items.queued(), count) + most_offers_;
    graph_.reserve(settings().hostile ? 2 + hostile_below(64) : std::min(nodes, usable));
    wanted_ = count;
    offered_tasks_ = ran_ = refused_ = 0;
    first_ = true;
    over_ = false;
  }

  void work(unsigned lane) {
    if (lane == 0) {
      const std::lock_guard keeper(keeper_lock_);
      keep();
    }
    while (!over_) {
      if (finished_.size() != 0 && (lane == 0 || offered_.size() == 0)) {
        if (const std::unique_lock keeper{keeper_lock_, std::try_to_lock}) keep();
      }
      if (batch* next = offered_.pop()) {
        next->run(loop_.items, loop_.watch);
        finished_.push(*next);
      } else {
        help_until(
            [&] { return over_ || offered_.size() != 0 || (finished_.size() != 0 && !keeping_); });
      }
    }
  }

  void keep() {
    const auto timer = loop_.watch.serial(observe::activity::schedule);
    keeping_ = true;
    while (batch* done = finished_.pop()) retire(*done);
    graph_.reconsider();
    if (offered_tasks_ < wanted_ && !loop_.must_stop()) offer();
    if (idle_.size() == batches_.size()) over_ = true;
    keeping_ = false;
  }

  void retire(batch& done) {
    done.prefetch_results(loop_.items);
    for (std::size_t index = 0; index < done.size(); ++index) {
      if (index < done.ran()) {
        graph_.remove(done[index], done.name);
      } else {
        graph_.give_back(done[index]);
      }
    }
    ran_ += done.ran();
    loop_.seats.retire(done);
    idle_.push_back(&done);
  }

  // Few sources are spread over the free places, rather than left to one thread.
  void offer() {
    std::size_t places = most_offers_ - std::min(most_offers_, offered_.size());
    sources_.clear();
    while (places != 0) {
      if (sources_.size() == batch_size_) {
        offer_batch(sources_);
        sources_.clear();
        --places;
      } else if (const std::optional<seat> source = graph_.take_source()) {
        consider(*source);
      } else if (refused_ > tolerated_refusals + offered_tasks_ / 16 || !graph_.add_next()) {
        break;
      }
    }
    const std::size_t parts = std::min(places, sources_.size());
    for (std::size_t part = 0; part < parts; ++part) {
      const std::size_t first = sources_.size() * part / parts;
      offer_batch(std::span(sources_).subspan(first, sources_.size() * (part + 1) / parts - first));
    }
  }

  // A source that is refused stays in the graph, and holds back whatever conflicts with it.
  void consider(seat source) {
    const bool earliest = std::exchange(first_, false);
    if (earliest) loop_.items.show_as_earliest(source);
    if (earliest || loop_.passes_test(source)) {
      sources_.push_back(source);
    } else {
      ++refused_;
    }
  }

  void offer_batch(std::span<const seat> tasks) {
    if (idle_.empty()) idle_.push_back(&batches_.emplace_back());
    batch& next = *idle_.back();
    idle_.pop_back();
    next.clear(loop_.seats.outer_journal());
    next.name = offered_tasks_;
    for (const seat task : tasks) {
      next.add(task, loop_.footprints.hot(task));
      if (loop_.watch && graph_.released_by(task)) {
        loop_.watch.edge(*graph_.released_by(task), next.name);
      }
    }
    offered_tasks_ += tasks.size();
    offered_.push(next);
  }

  batch_queue offered_;
  batch_queue finished_;
  alignas(cache_line) std::atomic<bool> over_{false};  // no batch is out, and none will be
  kinetic_loop& loop_;

  alignas(cache_line) spin_lock keeper_lock_;  // guards all that follows, and the loop's queue
  std::atomic<bool> keeping_{false};
  task_graph graph_;
  std::deque<batch> batches_;
  std::vector<batch*> idle_;
  std::vector<seat> sources_;
  std::size_t batch_size_ = 1;
  std::size_t most_offers_ = 1;
  std::size_t wanted_ = 0;
  std::size_t offered_tasks_ = 0;
  std::size_t ran_ = 0;
  std::size_t refused_ = 0;
  bool first_ = true;  // the graph is empty, so the first source will be the earliest task
};

}  // namespace

std::unique_ptr<executor> make_asynchronous_executor(kinetic_loop& loop) {
  return std::make_unique<asynchronous_executor>(loop);
}

}  // namespace svs::detail::ordered
