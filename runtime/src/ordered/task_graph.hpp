// The explicit KDG: a task graph over the earliest pending tasks, and its update rules.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "ordered/access_index.hpp"
#include "ordered/executors.hpp"

namespace svs::detail::ordered {

// A node with no incoming edge is a source only if every earlier pending task is a node too. The
// graph restores that on demand: before it hands out a node, it adds the queued tasks that come
// before it. So a child may be queued like any other item, wherever its key falls, and a task whose
// footprint may have changed is updated by queueing it again.
class task_graph {
 public:
  explicit task_graph(kinetic_loop& loop) : loop_(loop) {}

  // Makes room for so many nodes. No task may be running.
  void reserve(std::size_t nodes);
  [[nodiscard]] std::size_t size() const { return size_; }

  // Subrule A, for the earliest queued task. False if there is none, if the graph is full, or if
  // the task has no footprint yet.
  bool add_next();

  // A source, which counts as running until it is removed or given back.
  [[nodiscard]] std::optional<seat> take_source();
  void give_back(seat source);

  // Subrule N, before a source that has run is removed.
  void requeue_neighbors(seat source);
  // Subrule R. The seat is then the ledger's. `batch_name` is passed on to released_by().
  void remove(seat source, std::size_t batch_name = 0);
  // Call after removals and their pushes: what could not be added or handed out may be now.
  void reconsider();

  // For observers: the batch that a source last waited for, if any.
  [[nodiscard]] std::optional<std::size_t> released_by(seat source) const {
    return nodes_[source].released_by;
  }

  // Queues every node again.
  void clear();

 private:
  enum class stage : std::uint8_t { absent, waiting, running };

  // Edges into a node that has been requeued stay in their lists, and are known by their stamp.
  struct edge {
    seat to;
    std::uint32_t stamp;
  };

  struct node {
    std::vector<edge> successors;
    std::optional<std::size_t> released_by;
    std::uint64_t last_met = 0;  // by which addition, so that two tasks share one edge
    access_index::group accesses = access_index::none;
    std::uint32_t predecessors = 0;
    std::uint32_t stamp = 0;
    stage state = stage::absent;
    bool listed = false;  // in `sources_` or `parked_`
  };

  [[nodiscard]] bool precedes(seat present, seat added) const;
  [[nodiscard]] bool meets_earlier(seat added, std::span<const access> touched) const;
  void connect(seat added, std::span<const access> touched);

  kinetic_loop& loop_;
  access_index index_;
  std::vector<node> nodes_;
  // Every node without predecessors that is waiting, and others that have since gained one.
  std::deque<seat> sources_;
  std::vector<seat> parked_;  // nodes that a queued task comes before
  std::size_t size_ = 0;
  std::size_t edges_ = 0;
  std::uint64_t additions_ = 0;
  bool stuck_ = false;  // the earliest queued task has no footprint
};

}  // namespace svs::detail::ordered
