// The functions that a statement's virtual calls may run.
#pragma once

#include "analysis/lowering/generator.hpp"
#include "analysis/lowering/prepare.hpp"

namespace svs::analysis {

// How an inspector recognises the class, as in VirtualTarget; empty if it cannot.
std::string type_test(const clang::CXXRecordDecl& type, const Reachable& reachable);

// Call before the generator finishes, so that it makes them.
void add_virtual_slots(const clang::Stmt* statement, const Reachable& reachable,
                       Generator& generator, std::vector<VirtualSlot>& slots);

}  // namespace svs::analysis
