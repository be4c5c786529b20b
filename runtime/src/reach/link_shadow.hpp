// A copy of every link's target, found by the link's address.
//
// A reachable set follows links that its task may never follow, and those may dangle or point to
// an object that is not made yet. So sets are built from this copy and never from the program's
// memory. The entry of a dead link stays until another is made there, and can only enlarge a set.
#pragma once

#include <atomic>
#include <svs/detail/access.hpp>

namespace svs::detail {

struct link_watch;

struct link_entry {
  static constexpr word watched = word{1} << 63;

  // The target, and whether a domain depends on it. In one word, so that of an assignment and a
  // new watcher one always sees the other.
  std::atomic<word> state;
  link_watch* watches;  // under the lock of the domains

  [[nodiscard]] word target() const { return state.load(std::memory_order_relaxed) & ~watched; }
};

// Whether an object could lie there.
bool is_shadowed(word address);

// Null if no link has been near, or, with the second, if there is no memory. Any thread may call
// them.
link_entry* find_link_entry(word address);
link_entry* make_link_entry(word address);

}  // namespace svs::detail
