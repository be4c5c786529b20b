// Gives a task that overwrites a `versioned` object a place of its own, so that it need not wait
// for the earlier readers (Swan's renaming).
//
// A renamed object has a ring of places, the first of which is the object itself. Overwrites take
// them in turn, and each place is a location of its own in the range table, so reusing one simply
// waits for its users. Whatever cannot follow a renaming - plain code, an inspector, a task that
// touches more than the value - first *restores* the object: a chore moves the value back.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "dataflow/version_budget.hpp"
#include "dataflow/window.hpp"

namespace svs::detail::dataflow {

class renamer {
 public:
  explicit renamer(window& tasks) : window_(tasks) {}

  [[nodiscard]] bool is_active() const { return !rings_.empty(); }
  [[nodiscard]] bool concerns(const access& use) { return ring_under(use) != rings_.end(); }

  // Points a task's accesses at the places that it will use, and turns overwrites into writes.
  // Returns whether the task must then be given to bind(), in a node of its own.
  bool redirect(std::vector<access>& uses, site_grain& grain, bool may_rename);
  void bind(node& holder);

  void restore(const access& use);
  void restore_all();

 private:
  struct ring {
    word end;
    std::vector<std::unique_ptr<counted_version>> places;
    std::size_t current = 0;
  };
  using cursor = std::map<word, ring>::iterator;

  struct binding {
    word object;
    counted_version* place;
    bool writes;
  };

  cursor ring_under(const access& use);
  void rename(const access& overwrite, site_grain& grain);
  [[nodiscard]] bool is_busy(byte_range location);
  std::unique_ptr<counted_version> new_place(site_grain& grain);
  void restore(cursor renamed);

  window& window_;
  std::map<word, ring> rings_;  // by the object's address
  std::vector<binding> bindings_;
  const counted_version* unmeasured_ = nullptr;
};

}  // namespace svs::detail::dataflow
