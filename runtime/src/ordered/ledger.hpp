// The seats of a kinetic loop, and what becomes of a task once it has run.
#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <span>
#include <svs/detail/ordered_items.hpp>
#include <vector>

#include "observe.hpp"
#include "sync.hpp"

namespace svs::detail::ordered {

// Safe sources that one thread runs back to back.
class alignas(cache_line) batch {
 public:
  void clear(journal* parent);
  // `hot` holds addresses that the task will touch.
  void add(seat task, std::span<const word> hot);

  [[nodiscard]] std::size_t size() const { return tasks_.size(); }
  [[nodiscard]] seat operator[](std::size_t index) const { return tasks_[index].begin; }

  // Moves the tasks that `wanted` refuses to the end, where run() leaves them out.
  void keep_if(function_ref<bool(seat)> wanted);
  // Stops at the first task that throws, and keeps the exception.
  void run(const ordered_items& items, observe::run& watch);
  // Starts to bring what retiring reads into the cache of the thread that is about to.
  void prefetch_results(const ordered_items& items) const;
  // The first so many have run, or thrown.
  [[nodiscard]] std::size_t ran() const { return ran_; }

  std::size_t name = 0;   // for observers
  batch* next = nullptr;  // for whichever queue holds it

 private:
  friend class ledger;

  std::vector<task_span> tasks_;
  std::vector<word> hot_;
  std::size_t kept_ = 0;
  std::size_t ran_ = 0;
  std::exception_ptr thrown_;  // by the last that ran
  journal entries_;
};

// Kinetic executors run tasks ahead of their turn. A task's pushes to the loop's own worklist take
// effect at once, since they are what the graph is made of. Its other adds, and its exception, are
// *held* until no earlier task is pending, and so arrive in key order. A held task keeps its seat.
class ledger {
 public:
  explicit ledger(ordered_items& items);
  ledger(const ledger&) = delete;
  ledger& operator=(const ledger&) = delete;
  // Held adds are lost: they come after the exception that ends the loop.
  ~ledger();

  [[nodiscard]] journal* outer_journal() const { return outer_; }

  // No task may be running.
  void reserve(std::size_t seats);

  // Seats the earliest queued item, if there is one and a seat for it.
  [[nodiscard]] std::optional<seat> take();
  void put_back(seat task);

  // Queues the children of the batch's tasks that ran, and frees or holds their seats.
  void retire(batch& done);

  [[nodiscard]] std::size_t held() const { return held_.size(); }
  // Whether a task has thrown, or too many are held for the number that are pending. No more should
  // then run ahead until release() has had its effect.
  [[nodiscard]] bool must_catch_up() const;

  // Applies the adds of the held tasks that no pending one comes before, and throws the exception
  // of such a task. Every pending task must be queued.
  void release();

 private:
  struct held_task {
    seat task;
    std::uint64_t turn;  // orders equal keys as they ran
    std::unique_ptr<journal> adds;
  };

  [[nodiscard]] bool failed() const { return failure_ != nullptr; }
  [[nodiscard]] bool later(const held_task& a, const held_task& b) const;
  journal_entry* sort_entries(journal_entry* entry, seat task, std::unique_ptr<journal>& adds);
  void hold(seat task, std::unique_ptr<journal> adds, std::exception_ptr thrown);
  void drop(seat task);

  ordered_items& items_;
  const void* list_;
  journal* outer_ = current_journal;
  std::size_t capacity_ = 0;
  std::vector<seat> free_;
  std::vector<held_task> held_;  // a heap, earliest first
  std::vector<std::unique_ptr<journal>> spare_journals_;
  std::uint64_t turns_ = 0;
  std::exception_ptr failure_;
  seat failed_task_ = 0;
};

}  // namespace svs::detail::ordered
