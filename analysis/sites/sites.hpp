// The tasks of one function, and the plain code that runs beside them.
#pragma once

#include <deque>

#include "analysis/lowering/fragment.hpp"
#include "analysis/program.hpp"
#include "analysis/sites/loop_head.hpp"
#include "analysis/sites/markers.hpp"
#include "analysis/sites/reductions.hpp"
#include "analysis/sites/uses.hpp"

namespace svs::analysis {

struct Site {
  Prefix task;
  std::vector<Prefix> clauses;
  clang::Stmt* loop = nullptr;  // null for a statement task
  clang::Stmt* body = nullptr;  // with the clauses in front
  const Site* parent = nullptr;
  unsigned depth = 0;
  bool repeats = false;  // a statement task in a loop of its scope
  LoopHead head;
  std::vector<FoundReduction> reductions;
  std::optional<Finding> obstacle;  // why it must stay as it is

  [[nodiscard]] const Prefix* clause(Keyword keyword) const;
};

struct PlainCode {
  Wait::Form form = Wait::Form::After;
  Span span;
  Fragment fragment;
  std::string dying;  // the variable that a guard is given
  bool waits_for_all = false;
  bool has_handler = false;        // which must not run if an earlier task has failed
  bool cannot_stand_here = false;  // if it is needed, the scope must stay sequential
  // For the guards of a range-for, which need a name for the range.
  const clang::Stmt* range_loop = nullptr;
  Span range_loop_span;
  bool ends_range = false;
};

// A function's body, a task's, or a try block: all its statement tasks end before it does.
struct ScopeSite {
  clang::Stmt* body = nullptr;
  unsigned depth = 0;
  std::vector<Site*> tasks;
  std::vector<PlainCode> plain;
};

struct FunctionSites {
  const clang::FunctionDecl* function = nullptr;
  Uses uses;
  std::deque<Site> sites;
  std::deque<ScopeSite> scopes;
};

// Misplaced keywords and jumps are added to `errors`.
void find_sites(const clang::FunctionDecl& function, FunctionSites& found,
                std::vector<Finding>& errors);

Finding finding_at(Problem problem, clang::SourceLocation location, std::string subject = "",
                   clang::SourceLocation cause = {});
Span span_of(const clang::Stmt& statement, unsigned depth);
// The name that the translation gives to the range of a range-for.
std::string range_name(const clang::VarDecl& range);

}  // namespace svs::analysis
