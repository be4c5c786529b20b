// What the analysis tells people. It holds no wording: analysis/diagnostics.cpp has that.
#pragma once

#include <clang/Basic/SourceLocation.h>

#include <cstdint>
#include <string>
#include <vector>

namespace svs::analysis {

// `subject` is the name or expression that a finding is about.
enum class Problem : std::uint8_t {
  // Errors.
  JumpOutOfTask,         // subject: break, return, goto, co_await, continue (of a statement task)
  JumpIntoTask,          // subject: goto or case
  ClauseWithoutTask,     // subject: the clause
  ClauseBeforeLoop,      // `task anyorder for`: it belongs after the loop's head
  ClauseNeedsWorklist,   // orderedby on a statement, or on a loop over something else
  ClauseNeedsOrderedby,  // stablesource, safeif
  ClauseRepeated,
  ClausesContradict,  // subject: the second clause; detail: the first
  TaskOnDeclaration,
  // -Wsvs-serialized.
  NoBody,        // subject: a function whose body cannot be seen
  IndirectCall,  // through a function pointer or std::function
  VirtualCall,   // no overrider is known
  InlineAssembly,
  VolatileOrAtomic,
  ThreadLocal,       // subject: the variable
  UnboundedAddress,  // subject: the expression, whose address is not known before the task runs
  ReadsAccumulator,  // subject: a reducer or the like, which the loop both adds to and looks at
  LoopHead,          // the loop's head has effects, or the body changes its counter
  Unsupported,       // subject: the construct, such as "a variable-length array"
  AmbiguousInstantiation,  // instantiations need different plans and cannot be told apart
  OverBudget,              // subject: the limit that was passed
  // -Wsvs-no-gain: understood, but every iteration writes `subject`.
  SharedVariable,
  FloatingPointSum,  // detail: the variable's type; `declaration` is set
};

// One call on the way from a task to an effect.
struct Call {
  std::string callee;
  clang::SourceLocation location;  // may be invalid, for code from another file
};

struct Finding {
  Problem problem;
  clang::SourceLocation location;  // the keyword of the task, or the offending token of an error
  std::string subject;
  std::string detail;
  std::vector<Call> calls;            // outermost first
  clang::SourceLocation cause;        // where the effect itself stands; may be invalid
  clang::SourceLocation declaration;  // of `subject`, where a fix needs it
  std::string instantiation;          // the enclosing function, if it is a template's instantiation
  bool some_paths = false;            // only the tasks that reach the cause run alone
};

enum class Construct : std::uint8_t {
  CountedLoop,
  RangeLoop,
  SteppedLoop,  // any other `for`: its cursors are gathered ahead of the tasks
  WorklistLoop,
  OrderedLoop,
  FrontierLoop,
  ChannelLoop,
  Statement,
};

enum class Plan : std::uint8_t { Independent, Inspected, Reinspected, Serialized };

// Mirrors svs::detail::mode.
enum class Mode : std::uint8_t {
  Read,
  Write,
  Accumulate,
  Consume,
  Overwrite,
  ReadPart,
  WritePart,
  Complete,
  Depend,
};

// How closely the inspector knows an access.
enum class Precision : std::uint8_t { Element, Range, Container, Reachable, Type, HiddenState };

struct AccessReport {
  Mode mode;
  Precision precision;
  std::string text;  // the user's expression
  clang::SourceLocation location;
  std::vector<Call> calls;
  bool may_conflict;     // false: proved apart from every other task's accesses, so never recorded
  bool inspector_loads;  // an inspector loads it, and a task may write it
};

// Access `access` of a site may conflict with `other_access` of `other_site`, which for a loop is
// the site itself. Indices are into Result::sites and SiteReport::accesses.
struct Conflict {
  std::size_t access;
  std::size_t other_site;
  std::size_t other_access;
};

// One for each task in each instantiation.
struct SiteReport {
  Construct construct;
  Plan plan;
  clang::SourceLocation location;
  std::string function;
  std::vector<AccessReport> accesses;
  std::vector<Conflict> conflicts;
  std::vector<std::string> reductions;  // integer variables that each batch keeps privately
  std::vector<std::string> copies;      // variables that the task takes by value
  std::vector<std::size_t> findings;    // indices into Result::findings
  bool any_order = false;
  bool stable_source = false;
  bool safe_if = false;
  bool no_adds = false;          // tasks push nothing
  bool structure_based = false;  // no task changes another's footprint
  bool local_safe_test = false;  // safeif reads nothing that tasks write
  // Frontier loops: a write goes elsewhere than to the vertex's own element.
  bool writes_neighbors = false;
};

}  // namespace svs::analysis
