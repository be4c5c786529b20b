// Lets a loop that walks to its tasks, as along a list, do so before they have run.
#pragma once

#include <svs/detail/task_source.hpp>

#include "signature.hpp"

namespace svs::detail {

// Stops the walk where a task that it has passed would change it, or runs alone.
class traversal_guard final : public lookahead {
 public:
  void start(const site& where, environment variables);

  bool may_test(const void* cursor) override;
  bool admit(const void* cursor) override;

 private:
  bool inspect(inspector function, const void* cursor, footprint& out);

  const site* site_ = nullptr;
  environment variables_ = nullptr;
  signature pending_writes_;
  footprint head_;
  footprint task_;
};

}  // namespace svs::detail
