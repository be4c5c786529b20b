// The usual parallel scheduler for a dynamic data-graph computation, on oneTBB: an update holds its
// vertex's lock for writing and its neighbors' for reading. The result varies from run to run.
#pragma once

#include <oneapi/tbb/enumerable_thread_specific.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_sort.h>
#include <oneapi/tbb/spin_rw_mutex.h>

#include <atomic>
#include <numeric>
#include <span>
#include <thread>
#include <vector>

#include "data_graph.hpp"

namespace sample {

class vertex_locks {
 public:
  explicit vertex_locks(int vertices) : locks_(vertices) {}

  // Waiting for a neighbor could deadlock, so a busy one makes the update start over.
  void lock(int v, std::span<const int> neighbors) {
    for (;;) {
      locks_[v].lock();
      std::size_t held = 0;
      while (held < neighbors.size() &&
             (neighbors[held] == v || locks_[neighbors[held]].try_lock_shared())) {
        ++held;
      }
      if (held == neighbors.size()) return;
      unlock(v, neighbors.first(held));
      std::this_thread::yield();
    }
  }

  void unlock(int v, std::span<const int> neighbors) {
    for (const int u : neighbors) {
      if (u != v) locks_[u].unlock_shared();
    }
    locks_[v].unlock();
  }

 private:
  std::vector<tbb::spin_rw_mutex> locks_;
};

// As run_sorted_queue(); `read_by(v)` gives the vertices whose data the update of `v` reads.
template <class Neighbors, class Update>
progress run_with_locks(int vertices, long most_rounds, Neighbors read_by, Update update) {
  std::vector<int> queue(vertices);
  std::iota(queue.begin(), queue.end(), 0);
  std::vector<std::atomic<bool>> pending(vertices);
  for (std::atomic<bool>& flag : pending) flag.store(true, std::memory_order_relaxed);
  vertex_locks locks(vertices);
  tbb::enumerable_thread_specific<std::vector<int>> activated;
  progress done;
  for (; !queue.empty() && done.rounds < most_rounds; ++done.rounds) {
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, queue.size()), [&](const auto& part) {
      std::vector<int>& next = activated.local();
      for (std::size_t i = part.begin(); i < part.end(); ++i) {
        const int v = queue[i];
        locks.lock(v, read_by(v));
        // Relaxed: whoever activates `v` has changed data that it reads, so the locks order the
        // two.
        pending[v].store(false, std::memory_order_relaxed);
        update(v, [&](int u) {
          if (pending[u].load(std::memory_order_relaxed)) return;
          if (!pending[u].exchange(true, std::memory_order_relaxed)) next.push_back(u);
        });
        locks.unlock(v, read_by(v));
      }
    });
    done.updates += static_cast<long>(queue.size());
    queue.clear();
    for (std::vector<int>& next : activated) {
      queue.insert(queue.end(), next.begin(), next.end());
      next.clear();
    }
    tbb::parallel_sort(queue.begin(), queue.end());
  }
  done.settled = queue.empty();
  return done;
}

}  // namespace sample
