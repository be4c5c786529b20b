// The sites of one instantiation while they are being planned.
#pragma once

#include "analysis/plans/unit.hpp"
#include "analysis/sites/sites.hpp"

namespace svs::analysis {

struct Piece {
  FragmentFunction made;
  std::unique_ptr<Unit> unit;  // null if there is no such piece, or it is unsupported
};

struct TaskWork {
  const FunctionSites* function = nullptr;
  Site* site = nullptr;
  Piece body;
  Piece head;       // of a loop
  Piece safe_test;  // of an ordered loop
  std::set<std::string> copies;

  Code code;
  std::set<std::string> by_value;
  std::vector<Finding> findings;
  SiteReport report{};
  std::size_t report_index = 0;
};

struct PlainWork {
  const PlainCode* code = nullptr;
  Piece piece;
  bool is_needed = false;
  Code wait;  // with no inspector, it waits for every task
  std::set<std::string> by_value;
};

struct ScopeWork {
  const FunctionSites* function = nullptr;
  const ScopeSite* site = nullptr;
  std::vector<TaskWork*> tasks;
  std::vector<PlainWork> plain;
};

// The variables that each task could take by value. All instantiations must then agree.
void choose_copies(TaskWork& loop);
void choose_copies(ScopeWork& scope);

// These set the sites' `obstacle` where the text must stay as it is.
void plan_loop(TaskWork& loop);
void plan_scope(ScopeWork& scope);

// Adds to `task.report` the conflicts of its recorded effects with those of `other`.
void report_conflicts(TaskWork& task, const std::vector<std::size_t>& entries,
                      const TaskWork& other, const std::vector<std::size_t>& other_entries);

}  // namespace svs::analysis
