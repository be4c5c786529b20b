// The changes that a function's code needs while it is still as Clang made it.
#pragma once

#include <clang/AST/GlobalDecl.h>

#include <functional>
#include <map>

#include "analysis/effects/region.hpp"
#include "analysis/lowering/reachable.hpp"
#include "analysis/lowering/source_index.hpp"

namespace svs::analysis {

// One of the functions that a virtual call may run.
struct VirtualTarget {
  std::string type;  // its mangled name; after a bar, its spelling if the name is not unique
  std::string symbol;
};

struct VirtualSlot {
  std::uint64_t index = 0;
  std::string name;
  std::vector<VirtualTarget> targets;
  bool harmless = false;  // std::exception::what, with no overrider of the user's
};

// Marks a function that is prepared and flattened already, as those of a summary are.
inline constexpr const char* summary_attribute = "svs-summary";

struct Preparation {
  const SourceIndex& sources;
  std::function<const clang::FunctionDecl*(const llvm::Function&)> declaration_of;
  std::function<Global(const llvm::GlobalVariable&)> describe;
  // The virtual functions that a function's source calls.
  std::function<std::vector<VirtualSlot>(const llvm::Function&)> virtual_slots;
};

void prepare(llvm::Function& function, const Preparation& preparation);

}  // namespace svs::analysis
