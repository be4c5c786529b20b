#include "loops/workspace.hpp"

#include <mutex>

namespace svs::detail {
namespace {

// Never waited for: its holder may be a thread that did not survive a fork.
constinit spin_lock free_list_lock;
constinit workspace* free_list = nullptr;

}  // namespace

workspace::lease workspace::borrow() {
  if (const std::unique_lock guard(free_list_lock, std::try_to_lock); guard && free_list) {
    return lease(std::exchange(free_list, free_list->next_free));
  }
  return lease(new workspace);
}

void workspace::recycler::operator()(workspace* used) const {
  if (const std::unique_lock guard(free_list_lock, std::try_to_lock); guard) {
    used->next_free = std::exchange(free_list, used);
    return;
  }
  delete used;
}

}  // namespace svs::detail
