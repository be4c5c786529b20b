#include "ordered/ledger.hpp"

#include <algorithm>
#include <functional>

#include "task_clock.hpp"

namespace svs::detail::ordered {

void batch::clear(journal* parent) {
  tasks_.clear();
  hot_.clear();
  kept_ = ran_ = 0;
  thrown_ = nullptr;
  entries_.set_parent(parent);
}

void batch::add(seat task, std::span<const word> hot) {
  tasks_.push_back({task, task + 1});
  hot_.insert(hot_.end(), hot.begin(), hot.end());
  ++kept_;
}

void batch::keep_if(function_ref<bool(seat)> wanted) {
  const auto refused = std::partition(tasks_.begin(), tasks_.end(),
                                      [&](const task_span& task) { return wanted(task.begin); });
  kept_ = static_cast<std::size_t>(refused - tasks_.begin());
}

void batch::run(const ordered_items& items, observe::run& watch) {
  if (kept_ == 0) return;
  // Tasks that are near in key lie anywhere in memory, and as likely in another core's cache as in
  // this one's. Asked for together, the lines arrive together.
  for (std::size_t index = 0; index < kept_; ++index)
    __builtin_prefetch(items.item((*this)[index]));
  for (const word address : hot_) __builtin_prefetch(reinterpret_cast<const void*>(address));

  const task_clock timed;
  const journal_scope deferring(&entries_);
  task_batch part{};
  try {
    watch.tasks(name, kept_, [&](std::size_t first, std::size_t count) {
      part = {&tasks_[first - name], count, &entries_, 0};
      items.run(part);
      ran_ += count;
    });
  } catch (...) {
    thrown_ = std::current_exception();
    // An observer's hook may throw between tasks.
    while (ran_ + 1 < kept_ && (*this)[ran_] != part.reached) ++ran_;
    ran_ = std::min(ran_ + 1, kept_);
  }
}

void batch::prefetch_results(const ordered_items& items) const {
  for (const task_span& task : tasks_) __builtin_prefetch(items.item(task.begin));
  // A guess at the journal: a line for each task, mostly in one block.
  const auto first = reinterpret_cast<word>(entries_.first());
  for (std::size_t line = 0; first != 0 && line < ran_; ++line) {
    __builtin_prefetch(reinterpret_cast<const void*>(first + line * cache_line));
  }
}

ledger::ledger(ordered_items& items) : items_(items), list_(items.describe().list) {}

ledger::~ledger() {
  for (const held_task& done : held_) items_.drop(done.task);
}

void ledger::reserve(std::size_t seats) {
  if (seats <= capacity_) return;
  items_.reserve(seats);
  for (; capacity_ < seats; ++capacity_) free_.push_back(static_cast<seat>(capacity_));
  std::sort(free_.begin(), free_.end(), std::greater{});
}

bool ledger::must_catch_up() const {
  constexpr std::size_t always_tolerated = 256;
  constexpr std::size_t never_exceeded = 8192;
  const std::size_t pending = items_.queued() + (capacity_ - free_.size() - held());
  return failed() || held() > std::min(always_tolerated + pending, never_exceeded);
}

std::optional<seat> ledger::take() {
  if (free_.empty() || items_.queued() == 0) return {};
  const seat task = free_.back();
  items_.take(task);
  free_.pop_back();
  return task;
}

void ledger::put_back(seat task) {
  items_.put_back(task);
  free_.push_back(task);
}

void ledger::drop(seat task) {
  items_.drop(task);
  free_.push_back(task);
}

void ledger::retire(batch& done) {
  const journal_scope direct(nullptr);
  journal_entry* entry = done.entries_.first();
  for (std::size_t index = 0; index < done.ran_; ++index) {
    const seat task = done[index];
    std::exception_ptr thrown = index + 1 == done.ran_ ? done.thrown_ : nullptr;
    std::unique_ptr<journal> adds;
    if (entry != nullptr && entry->position == task) {
      entry = sort_entries(entry, task, adds);
      try {
        items_.name_parent(task);
        items_.adopt_pushes();
      } catch (...) {
        // Sequentially, a key's exception follows the task that pushed the item.
        if (thrown == nullptr) thrown = std::current_exception();
      }
    }
    if (adds != nullptr || thrown != nullptr) {
      hold(task, std::move(adds), std::move(thrown));
    } else {
      drop(task);
    }
  }
  if (!done.entries_.empty()) done.entries_.clear();
}

// Applies one task's pushes, moves its other entries to `adds`, and returns the next task's first.
journal_entry* ledger::sort_entries(journal_entry* entry, seat task,
                                    std::unique_ptr<journal>& adds) {
  for (; entry != nullptr && entry->position == task; entry = entry->next) {
    const bool to_hold = entry->target != list_ && entry->target != nullptr;
    if (to_hold && adds == nullptr) {
      if (spare_journals_.empty()) spare_journals_.push_back(std::make_unique<journal>(outer_));
      adds = std::move(spare_journals_.back());
      spare_journals_.pop_back();
    }
    const journal_scope destination(to_hold ? adds.get() : nullptr);
    entry->finish(journal_entry::action::add);
  }
  return entry;
}

bool ledger::later(const held_task& a, const held_task& b) const {
  return a.turn > b.turn ? !items_.earlier(a.task, b.task) : items_.earlier(b.task, a.task);
}

void ledger::hold(seat task, std::unique_ptr<journal> adds, std::exception_ptr thrown) {
  if (thrown != nullptr && (!failed() || items_.earlier(task, failed_task_))) {
    failure_ = std::move(thrown);
    failed_task_ = task;
  }
  held_.push_back({task, turns_++, std::move(adds)});
  std::push_heap(held_.begin(), held_.end(), std::bind_front(&ledger::later, this));
}

void ledger::release() {
  while (!held_.empty()) {
    const seat task = held_.front().task;
    if (items_.queue_before(task)) return;
    std::pop_heap(held_.begin(), held_.end(), std::bind_front(&ledger::later, this));
    std::unique_ptr<journal> adds = std::move(held_.back().adds);
    held_.pop_back();
    drop(task);
    if (adds != nullptr) {
      adds->commit();
      spare_journals_.push_back(std::move(adds));
    }
    if (failed() && task == failed_task_) std::rethrow_exception(failure_);
  }
}

}  // namespace svs::detail::ordered
