// The functions that a statement's virtual calls may run.
#pragma once

#include "analysis/lowering/generator.hpp"
#include "analysis/lowering/prepare.hpp"

namespace svs::analysis {

// Call before the generator finishes, so that it makes them.
void add_virtual_slots(const clang::Stmt* statement, const Reachable& reachable,
                       Generator& generator, std::vector<VirtualSlot>& slots);

}  // namespace svs::analysis
