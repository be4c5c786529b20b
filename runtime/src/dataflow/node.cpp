#include "dataflow/node.hpp"

#include <algorithm>
#include <mutex>

#include "dataflow/version_budget.hpp"

namespace svs::detail::dataflow {

void node_list::push_front(node& added) {
  added.previous = nullptr;
  added.next = first_;
  (first_ != nullptr ? first_->previous : last_) = &added;
  first_ = &added;
}

void node_list::push_back(node& added) {
  added.previous = last_;
  added.next = nullptr;
  (last_ != nullptr ? last_->next : first_) = &added;
  last_ = &added;
}

void node_list::remove(node& removed) {
  (removed.previous != nullptr ? removed.previous->next : first_) = removed.next;
  (removed.next != nullptr ? removed.next->previous : last_) = removed.previous;
}

void node::reserve(std::size_t bytes) {
  constexpr std::size_t smallest = 128;
  if (bytes <= capacity_) return;
  bytes = std::max(bytes, smallest);
  closures_ = std::make_unique_for_overwrite<std::byte[]>(bytes);
  capacity_ = bytes;
}

// Another core has read these lines since they were last filled.
void node::expect_tasks(std::size_t count, std::size_t closure_bytes) {
  tasks.reserve(count);
  prefetch_to_write(tasks.data(), count * sizeof(stored_task));
  prefetch_to_write(closures_.get(), count * closure_bytes);
}

void node::store(const closure_type& type, void* closure, site* where, word position) {
  const std::size_t offset = used_ + (-address_of(closures_.get() + used_) & (type.alignment - 1));
  if (tasks.size() == tasks.capacity()) tasks.reserve(2 * tasks.size() + 1);
  type.move(closures_.get() + offset, closure);
  tasks.push_back({&type, closures_.get() + offset, where, position});
  used_ = offset + type.size;
}

template <class Runner>
void node::run_tasks(earliest_failure& failure, Runner run) {
  for (const stored_task& task : tasks) {
    try {
      if (task.where == nullptr) {
        task.run();
      } else if (task.position < failure.position()) {
        // Whatever depends on a failed task comes after it, so no edge has to carry the failure.
        run(task);
      }
    } catch (...) {
      failure.record(task.position);
    }
    if (task.type->destroy != nullptr) task.type->destroy(task.closure);
  }
}

void node::execute(earliest_failure& failure, observe::run& watch) {
  task_frame* const outer_frame = std::exchange(current_frame, this);
  const word outer_origin =
      std::exchange(this_thread_spawns.origin, address_of(__builtin_frame_address(0)) - height);
  const journal_scope own_adds(adds ? &*adds : nullptr);

  if (watch) {
    // The observers' own time must not change how the site is scheduled.
    elapsed_ns = 0;
    run_tasks(failure, [&](const stored_task& task) {
      watch.statement(*task.where, task.position,
                      [&] { elapsed_ns += time_of([&] { task.run(); }); });
    });
  } else {
    elapsed_ns = time_of([&] { run_tasks(failure, [](const stored_task& task) { task.run(); }); });
  }

  try {
    if (adds && !adds->empty()) apply_private_adds();
  } catch (...) {
    failure.record(tasks.back().position);
  }
  for (counted_version* written : written_versions) written->measure();
  this_thread_spawns.origin = outer_origin;
  current_frame = outer_frame;
}

template <class Wanted>
journal_entry* node::apply_adds_if(Wanted wanted, journal_entry* reached, std::size_t most) {
  const std::lock_guard guard(*adds);
  const journal_scope at_once(nullptr);
  if (reached == nullptr) reached = &adds->head();
  for (; most > 0; --most) {
    journal_entry* const entry = reached->next.load(std::memory_order_acquire);
    if (entry == nullptr) break;
    announce_acquire(&reached->next);
    reached = entry;
    if (entry->target == nullptr || !wanted(address_of(entry->target))) continue;
    if (journal* earlier = adds->parent()) earlier->settle(entry->target);
    entry->finish(journal_entry::action::add);
  }
  return reached;
}

journal_entry* node::apply_adds(byte_range targets, journal_entry* reached, std::size_t most) {
  return apply_adds_if([&](word target) { return targets.holds(target); }, reached, most);
}

// A target that no `accumulate` access names was made by the tasks or lies in what they write.
// Either way it is theirs alone, and their successors expect the adds to have happened.
void node::apply_private_adds() {
  const auto is_private = [&](word target) {
    const auto after = std::ranges::upper_bound(add_targets, target, {}, &byte_range::begin);
    return after == add_targets.begin() || !after[-1].holds(target);
  };
  apply_adds_if(is_private, nullptr, SIZE_MAX);
}

void node::recycle() {
  streams.clear();
  tasks.clear();
  exclusions.clear();
  add_targets.clear();
  own_renamings.clear();
  written_versions.clear();
  claimed.clear();
  adds.reset();
  predecessors.clear();
  guesses.clear();
  live_from = unused;
  anchor = {};
  generation = last_successor = weight = used_ = 0;
  expected_ns = 0;
  priority = 0;
  finished = is_batch = is_long = may_throw = in_ledger = false;
  if (capacity_ > 2 * batch_bytes) {
    closures_.reset();
    capacity_ = 0;
  }
}

}  // namespace svs::detail::dataflow
