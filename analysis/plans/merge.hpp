// A template's instantiations share one text, so their sites become one entry of the program.
#pragma once

#include "analysis/plans/keys.hpp"
#include "analysis/plans/work.hpp"

namespace svs::analysis {

// The instantiations of one task, or of one scope.
using TaskGroup = std::vector<TaskWork*>;
using ScopeGroup = std::vector<ScopeWork*>;

// Before the lowering: keeps the reductions that all have.
void agree_on_form(const TaskGroup& group);
// Before planning.
void agree_on_copies(const TaskGroup& group);

// Tasks that end up sequential here are given an obstacle. Outer loops must come first.
void add_loop(const TaskGroup& group, Keys& keys, const SourceIndex& sources, Program& program);
void add_scope(const ScopeGroup& group, Keys& keys, Program& program);

}  // namespace svs::analysis
