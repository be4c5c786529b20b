// Bounds a pointer that a task finds by following svs::links, without following them.
//
// Whatever path the task takes, it ends at an object that can be reached from one of its starting
// points. That holds even if it assigns links on the way, provided that what it assigns counts as a
// starting point too.
#pragma once

#include <set>

#include "analysis/inspector/computability.hpp"

namespace svs::analysis {

// The offsets from `least` to `greatest`, `step` apart.
struct OffsetRun {
  std::int64_t least = 0;
  std::int64_t greatest = 0;
  std::int64_t step = 0;

  auto operator<=>(const OffsetRun&) const = default;
};

std::size_t count_of(const OffsetRun& run);

struct LinkWeb {
  // A pointer that the inspector can compute, and offsets from it.
  struct Anchored {
    llvm::Value* base;
    OffsetRun offsets;
    bool operator==(const Anchored&) const = default;
  };

  // The pointer lies at these offsets in some reached object, or at one of `direct`.
  std::vector<OffsetRun> in_objects;
  std::vector<Anchored> direct;

  // The search starts at these links and at these objects, and goes on by `route`.
  std::vector<Anchored> links;
  std::vector<Anchored> objects;
  std::set<std::int64_t> route;
  std::uint64_t object_size = 0;  // the least of the links' target types

  std::vector<std::size_t> loads;  // the effects that load links on the way
};

// Nothing if the pointer has some other source, or none that is a link.
std::optional<LinkWeb> link_web_of(llvm::Value* pointer, const Computability& computability);

// The loops that step along links on the way to the pointer.
std::vector<const llvm::Loop*> link_walks_behind(llvm::Value* pointer, const Flow& flow);
// Whether the loop ends only at null links, and so visits all that it can reach.
bool is_whole_traversal(const llvm::Loop& loop, const Flow& flow);

}  // namespace svs::analysis
