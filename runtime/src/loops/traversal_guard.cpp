#include "loops/traversal_guard.hpp"

#include "loops/prepared_tasks.hpp"
#include "settings.hpp"

namespace svs::detail {

void traversal_guard::start(const site& where, environment variables) {
  site_ = &where;
  variables_ = variables;
  pending_writes_.clear(forced_signature_bits());
  pending_writes_.guard(head_);
  pending_writes_.guard(task_);
  head_.clear();
}

bool traversal_guard::inspect(inspector function, const void* cursor, footprint& out) {
  out.clear();
  out.start_task();
  return function(variables_, cursor, out) == inspection::complete;
}

bool traversal_guard::may_test(const void* cursor) {
  return site_->inspect_head == nullptr ||
         (inspect(site_->inspect_head, cursor, head_) &&
          !pending_writes_.conflicts({head_.data(), head_.size()}));
}

bool traversal_guard::admit(const void* cursor) {
  if (!inspect(site_->inspect, cursor, task_)) return false;
  const std::span accesses(task_.data(), task_.size());
  if (meets_head(accesses, {head_.data(), head_.size()})) return false;
  pending_writes_.add_writes(accesses);
  return true;
}

}  // namespace svs::detail
