// Runs the sealed nodes of one scope as their predecessors end. This is the half of the executor
// that threads share; everything that compares footprints stays on the scope's own thread.
//
// One lock guards it. Nodes hold microseconds of work each, and a thread takes the lock once for
// each node: to finish it and to take the next.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "dataflow/node.hpp"
#include "observe.hpp"
#include "pool.hpp"

namespace svs::detail::dataflow {

enum class runner : std::uint8_t {
  helper,   // a thread of the pool
  joiner,   // the scope's thread, waiting for every task
  waiter,   // the scope's thread, waiting for some
  consumer  // any thread that waits for a channel's next item
};

// Which nodes a waiting thread is willing to run. It also helps with the work nested in them.
struct appetite {
  function_ref<bool(const node&)> accepts;
  runner who;
};

class dispatcher {
 public:
  // Both on the scope's thread. No node may be outstanding at stop().
  void start(site& first_site);
  void stop();

  // Hands over a sealed node, whose predecessors must have been handed over before.
  void release(node& sealed);

  // Puts these tasks, and all that they wait for, ahead of the others.
  void hurry(std::span<const task_ref> wanted);

  // The nodes that have ended since the last call, linked through `next`.
  [[nodiscard]] bool has_finished() const {
    return finished_.load(std::memory_order_relaxed) != nullptr;
  }
  node* take_finished();

  // Runs nodes until `done` holds. Returns the time that they took.
  std::int64_t help_until(function_ref<bool()> done, const appetite& wanted);

  void help_once(const appetite& wanted) {
    if (node* taken = take(wanted)) run(*taken, wanted.who);
  }

  [[nodiscard]] earliest_failure& failure() { return failure_; }
  [[nodiscard]] observe::run& watch() { return *watch_; }

 private:
  // The ready nodes of one priority, oldest first.
  struct rank {
    std::int64_t level;
    node_list nodes;
  };

  struct helper_work {
    void operator()(unsigned /*lane*/) const { self->serve(); }
    dispatcher* self;
  };

  void serve();
  node* take(const appetite& wanted);
  node* run(node& taken, runner who);
  [[nodiscard]] bool covers(const task_frame* nested, const appetite& wanted) const;

  // These need the lock.
  void make_ready(node& unblocked, bool first_in_line);
  void remove_ready(node& taken);
  node* pop_ready(const appetite* wanted);
  bool try_exclusions(node& candidate);
  void drop_exclusions(node& ended);
  void wake_one(exclusion& token);
  void note_progress();
  unsigned helpers_to_invite();

  // Read for each task, and written only by a failure.
  earliest_failure failure_;
  std::optional<observe::run> watch_;
  unsigned most_helpers_ = 0;
  bool hostile_ = false;
  helper_work work_{this};

  alignas(cache_line) spin_lock lock_;
  std::vector<rank> ranks_;  // by ascending level; none is empty
  unsigned ready_count_ = 0;
  unsigned helpers_ = 0;       // invited or present
  unsigned busy_helpers_ = 0;  // of those, the ones that hold a node

  // What waiting threads poll.
  alignas(cache_line) std::atomic<unsigned> progress_{0};
  std::atomic<bool> stopping_{false};
  alignas(cache_line) std::atomic<node*> finished_{nullptr};

  alignas(cache_line) std::optional<region> region_;
  std::vector<node*> unvisited_;
};

}  // namespace svs::detail::dataflow
