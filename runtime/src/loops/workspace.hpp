// The executors of a loop with their buffers, kept from one run to the next.
#pragma once

#include <memory>

#include "loops/independent.hpp"
#include "loops/inspected.hpp"
#include "loops/progressive.hpp"
#include "loops/traversal_guard.hpp"

namespace svs::detail {

struct workspace {
  independent_executor independent;
  inspected_executor inspected;
  progressive_executor progressive;
  traversal_guard guard;
  footprint head;
  journal_set journals;
  workspace* next_free = nullptr;

  struct recycler {
    void operator()(workspace* used) const;
  };
  using lease = std::unique_ptr<workspace, recycler>;

  // There are as many as the most loops that have ever run at once.
  static lease borrow();
};

}  // namespace svs::detail
