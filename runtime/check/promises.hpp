// Checks `stablesource` and `safeif`: a task that they would let start early must not conflict with
// any that runs before it.
#pragma once

#include <array>
#include <svs/detail/site.hpp>

#include "byte_map.hpp"
#include "byte_set.hpp"
#include "range_list.hpp"

namespace svs::detail::checked {

class promises {
 public:
  void start_run();
  [[nodiscard]] bool any() const { return any_; }

  // As in `run`.
  void start_round();
  bool consider(site& where, environment variables, const void* item, bool promised);
  void select(const void* item, bool shares_key);

  // An access of the running task.
  void note(word begin, word end, bool is_write, const origin& from);

 private:
  // A task that a promise would have let start before those that have run since.
  struct early_task {
    const void* item = nullptr;        // null in a free place
    std::array<range_list, 2> ranges;  // what it reads, and what it writes
    byte_sets overtaken;               // those of their accesses that meet it
  };

  // Of the early tasks, with a bit for each: those that may read a word, and those that may write
  // it.
  using users = std::array<word, 2>;

  early_task* find_early(const void* item);
  // Enters a task in the index, or takes it out.
  void set_indexed(const early_task& task, bool is_in);

  bool any_ = false;
  // The footprints that this round has considered.
  byte_map round_reads_;
  byte_map round_writes_;
  footprint candidate_;
  std::array<early_task, 64> early_;
  std::array<users, 4096> index_{};  // by a hash of the address
  word unindexed_ = 0;               // the early tasks with a long range
  byte_sets overtaken_;              // by the running task
};

}  // namespace svs::detail::checked
