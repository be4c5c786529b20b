#include "ordered/task_graph.hpp"

#include <algorithm>

#include "settings.hpp"

namespace svs::detail::ordered {
namespace {

// A graph denser than this is close to a chain, and more nodes would bring no more sources.
constexpr std::size_t edges_per_node = 16;
constexpr std::size_t free_edges = 1024;
constexpr std::size_t most_accesses = std::size_t{1} << 18;

}  // namespace

void task_graph::reserve(std::size_t nodes) { loop_.seats.reserve(loop_.seats.held() + nodes); }

// A running task has no choice but to come first. If it is later in key, the promise says that the
// conflict is a false one.
bool task_graph::precedes(seat present, seat added) const {
  return nodes_[present].state == stage::running || !loop_.items.earlier(added, present);
}

bool task_graph::meets_earlier(seat added, std::span<const access> touched) const {
  bool met = false;
  for (const access& own : touched) {
    index_.each_conflict(own, [&](seat other, slot_index) { met = met || precedes(other, added); });
  }
  return met;
}

void task_graph::connect(seat added, std::span<const access> touched) {
  ++additions_;
  for (const access& own : touched) {
    index_.each_conflict(own, [&](seat other, slot_index other_slot) {
      if (std::exchange(nodes_[other].last_met, additions_) == additions_) return;
      const auto [from, to] =
          precedes(other, added) ? std::pair(other, added) : std::pair(added, other);
      nodes_[from].successors.push_back({to, nodes_[to].stamp});
      ++nodes_[to].predecessors;
      ++edges_;
      loop_.watch.true_conflict(other_slot, own.slot);
    });
  }
}

bool task_graph::add_next() {
  const bool full = edges_ > free_edges + edges_per_node * size_ || index_.size() > most_accesses;
  const std::optional<seat> task = stuck_ || full ? std::nullopt : loop_.seats.take();
  if (!task) return false;
  stuck_ = !loop_.footprints.inspect(
      *task, [&](std::span<const access> touched) { return meets_earlier(*task, touched); });
  if (stuck_) {
    loop_.seats.put_back(*task);
    return false;
  }

  if (*task >= nodes_.size()) nodes_.resize(*task + 1);
  node& added = nodes_[*task];
  added.state = stage::waiting;
  added.predecessors = 0;
  added.released_by.reset();
  connect(*task, loop_.footprints.accesses());
  added.accesses = index_.add(*task, loop_.footprints.accesses());
  ++size_;
  if (added.predecessors == 0 && !std::exchange(added.listed, true)) sources_.push_back(*task);
  return true;
}

std::optional<seat> task_graph::take_source() {
  while (!sources_.empty()) {
    if (settings().hostile) std::swap(sources_.front(), sources_[hostile_below(sources_.size())]);
    const seat task = sources_.front();
    sources_.pop_front();
    const auto unblocked = [&] {
      return nodes_[task].state == stage::waiting && nodes_[task].predecessors == 0;
    };
    bool overtakes = false;
    do {
      overtakes = unblocked() && loop_.items.queue_before(task);
    } while (overtakes && add_next());
    if (overtakes) {
      parked_.push_back(task);
      continue;
    }
    nodes_[task].listed = false;
    if (unblocked()) {
      nodes_[task].state = stage::running;
      return task;
    }
  }
  return {};
}

void task_graph::give_back(seat source) {
  nodes_[source].state = stage::waiting;
  nodes_[source].listed = true;
  parked_.push_back(source);
}

void task_graph::requeue_neighbors(seat source) {
  for (const auto& [neighbor, stamp] : nodes_[source].successors) {
    if (nodes_[neighbor].stamp != stamp) continue;
    remove(neighbor);
    loop_.seats.put_back(neighbor);
  }
}

void task_graph::remove(seat source, std::size_t batch_name) {
  node& gone = nodes_[source];
  for (const auto& [to, stamp] : gone.successors) {
    node& successor = nodes_[to];
    if (successor.stamp != stamp || --successor.predecessors != 0) continue;
    successor.released_by = batch_name;
    // It has waited, so it is among the earliest, and others are likely to wait for it.
    if (!std::exchange(successor.listed, true)) sources_.push_front(to);
  }
  edges_ -= gone.successors.size();
  gone.successors.clear();
  if (gone.successors.capacity() > 2 * edges_per_node) gone.successors.shrink_to_fit();
  index_.remove(gone.accesses);
  gone.state = stage::absent;
  ++gone.stamp;
  --size_;
}

void task_graph::reconsider() {
  stuck_ = false;
  sources_.insert(sources_.begin(), parked_.begin(), parked_.end());
  parked_.clear();
}

void task_graph::clear() {
  for (seat task = 0; size_ != 0; ++task) {
    if (nodes_[task].state == stage::absent) continue;
    remove(task);
    loop_.seats.put_back(task);
  }
  reconsider();
  for (const seat task : sources_) nodes_[task].listed = false;
  sources_.clear();
}

}  // namespace svs::detail::ordered
