// What the kinetic executors know about a loop's footprints, until a task next runs directly.
#pragma once

#include <array>
#include <span>
#include <svs/detail/ordered_items.hpp>
#include <vector>

#include "sync.hpp"

namespace svs::detail::ordered {

// Whether every source is safe. With no pushes that needs no promise.
inline bool has_stable_source(const site& where) {
  return where.has(trait::stable_source) || !where.has(trait::pushes);
}

class survey {
 public:
  // Whether these accesses conflict with those of an earlier pending task.
  using conflict_test = function_ref<bool(std::span<const access>)>;

  survey(const site& where, environment variables, const ordered_items& items);

  // Looks at the loop's head and outline anew. False if no task can be inspected.
  [[nodiscard]] bool refresh(const void* first_item);

  // Whether what a task touches follows from its item and from data that no task writes. Then a
  // footprint holds until its task runs, and may be taken while others do.
  [[nodiscard]] bool structure_based() const { return !gated_ && !site_.has(trait::grows); }

  // Whether a task's `safeif` condition must hold before its inspector may run. An inspector
  // follows pointers that tasks write, and nothing else says that no task yet to be pushed does.
  [[nodiscard]] bool tests_first() const {
    return (gated_ || site_.has(trait::may_run_alone)) && !has_stable_source(site_);
  }

  // Takes the task's footprint, which stays in accesses() until the next call. False if it has none
  // before the earlier tasks have run.
  [[nodiscard]] bool inspect(seat task, conflict_test meets_earlier);
  [[nodiscard]] std::span<const access> accesses() const { return merged_; }

  // A few of the addresses in the task's latest footprint, to prefetch.
  [[nodiscard]] std::span<const word> hot(seat task) const {
    return {hot_[task].addresses.data(), hot_[task].size};
  }

 private:
  struct hot_addresses {
    std::array<word, 7> addresses;
    std::size_t size;
  };

  [[nodiscard]] std::span<const access> recorded() const { return {out_.data(), out_.size()}; }
  void merge_accesses();
  void note_hot(seat task);
  bool may_load(word begin, word end);

  const site& site_;
  environment variables_;
  const ordered_items& items_;
  footprint out_;
  std::vector<access> merged_;
  std::vector<access> head_;
  std::vector<hot_addresses> hot_;
  bool gated_ = false;

  // Of the running inspector.
  const conflict_test* meets_earlier_ = nullptr;
  std::size_t cleared_ = 0;
};

}  // namespace svs::detail::ordered
