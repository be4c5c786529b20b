#include "analysis/diagnostics.hpp"

#include <clang/Basic/SourceManager.h>
#include <llvm/Support/ErrorHandling.h>

#include <algorithm>
#include <set>
#include <utility>

#include "analysis/fixes.hpp"

namespace svs::analysis {
namespace {

// In each text, {subject} and {detail} stand for those fields of the finding.
struct Wording {
  std::string_view name;
  std::optional<Warning> warning;
  std::string_view fact;
  std::string_view cause;  // the note at Finding::cause
  std::string_view hint;
};

constexpr std::optional<Warning> error;
constexpr Warning serialized = Warning::Serialized;
constexpr Warning no_gain = Warning::NoGain;

// The table. It is a switch so that the compiler notices a missing row.
Wording wording_of(Problem problem) {
  switch (problem) {
    case Problem::JumpOutOfTask:
      return {"jump-out-of-task", error, "'{subject}' cannot leave a task", "the task starts here",
              "record the outcome in a variable, and act on it after the task"};
    case Problem::JumpIntoTask:
      return {"jump-into-task", error, "'{subject}' cannot enter a task", "the task starts here",
              "put the label before the 'task' keyword"};
    case Problem::ClauseWithoutTask:
      return {"clause-without-task", error, "'{subject}' does not belong to a task", "",
              "a clause follows 'task', or the head of a 'task for' loop"};
    case Problem::ClauseBeforeLoop:
      return {"clause-before-loop", error, "'{subject}' cannot stand before the head of a loop", "",
              "move it after the head; to make the whole loop one task, put braces around it"};
    case Problem::ClauseNeedsWorklist:
      return {"clause-needs-worklist", error, "'orderedby' needs a loop over an svs::worklist", "",
              "build a worklist from the items, and loop over that"};
    case Problem::ClauseNeedsOrderedby:
      return {"clause-needs-orderedby", error, "'{subject}' needs an 'orderedby' clause", "",
              "it is a promise about the order of keys, so give the keys or remove it"};
    case Problem::ClauseRepeated:
      return {"clause-repeated", error, "'{subject}' is given twice for one task",
              "it is first given here", "remove one, or merge the two"};
    case Problem::ClausesContradict:
      return {"clauses-contradict", error, "'{subject}' cannot be combined with '{detail}'",
              "'{detail}' is given here", "keep one of the two"};
    case Problem::TaskOnDeclaration:
      return {"task-on-declaration", error, "a declaration cannot be a task", "",
              "declare the variable first, and assign to it in the task"};
    case Problem::NoBody:
      return {"no-body", serialized, "it calls '{subject}', whose body cannot be seen",
              "'{subject}' is called here",
              "define the function in a header, or state what the call uses with 'touches (...)'"};
    case Problem::IndirectCall:
      return {"indirect-call", serialized, "it calls through a function pointer or std::function",
              "the indirect call is here",
              "pass the function as a template argument, or state what the call uses with "
              "'touches (...)'"};
    case Problem::VirtualCall:
      return {"virtual-call", serialized, "it makes a virtual call whose overriders are not known",
              "the virtual call is here",
              "define the overriders where this file can see them, or state what the call uses "
              "with 'touches (...)'"};
    case Problem::InlineAssembly:
      return {"inline-assembly", serialized, "it holds inline assembly", "the assembly is here",
              "state what the statement uses with 'touches (...)'"};
    case Problem::VolatileOrAtomic:
      return {"volatile-or-atomic", serialized, "it uses a volatile or atomic object",
              "the access is here",
              "tasks need no atomics or locks; use a plain variable, or an svs::reducer"};
    case Problem::ThreadLocal:
      return {"thread-local", serialized, "it uses the thread-local variable '{subject}'",
              "'{subject}' is used here",
              "declare the variable inside the task, or make it an ordinary variable"};
    case Problem::UnboundedAddress:
      return {"unbounded-address", serialized,
              "the address of '{subject}' is not known before it runs", "the access is here",
              "index a std::vector, which bounds the address, or state the range with "
              "'touches (...)'"};
    case Problem::ReadsAccumulator:
      return {"reads-accumulator", serialized, "the loop both adds to '{subject}' and looks at it",
              "'{subject}' is looked at here", "look at it before or after the loop"};
    case Problem::LoopHead:
      return {"loop-head", serialized, "its iterations cannot be listed before they run",
              "the loop's course is changed here",
              "change the counter only in the loop's head, and do nothing else there"};
    case Problem::Unsupported:
      return {"unsupported", serialized, "it uses {subject}, which cannot be analyzed",
              "the use is here", "move that out of the task"};
    case Problem::AmbiguousInstantiation:
      return {"ambiguous-instantiation", serialized,
              "its instantiations need different plans and cannot be told apart", "",
              "let them differ in a template argument that is a type or an integer"};
    case Problem::OverBudget:
      return {"over-budget", serialized, "its analysis passed the limit on {subject}",
              "the analysis stopped here", "state what its largest calls use with 'touches (...)'"};
    case Problem::SharedVariable:
      return {"shared-variable", no_gain, "every iteration writes '{subject}'",
              "'{subject}' is written here",
              "declare it inside the loop, give each iteration its own element, or collect the "
              "results with an svs::reducer or an svs::channel"};
    case Problem::FloatingPointSum:
      return {"floating-point-sum", no_gain,
              "every iteration adds to '{subject}', and floating-point additions keep their order",
              "'{subject}' is added to here",
              "sum with an svs::reducer<{detail}>, which may round differently"};
  }
  llvm_unreachable("a problem with no wording");
}

std::string fill(std::string_view text, const Finding& finding) {
  const std::pair<std::string_view, std::string_view> fields[] = {{"{subject}", finding.subject},
                                                                  {"{detail}", finding.detail}};
  std::string filled;
  while (!text.empty()) {
    const auto* field =
        std::ranges::find_if(fields, [&](auto& each) { return text.starts_with(each.first); });
    const bool found = field != std::end(fields);
    filled += found ? field->second : text.substr(0, 1);
    text.remove_prefix(found ? field->first.size() : 1);
  }
  return filled;
}

std::string_view consequence(const Wording& wording, const Finding& finding) {
  if (wording.warning == no_gain) return "loop cannot gain from threads: ";
  if (wording.warning == error) return "";
  return finding.some_paths ? "task runs alone on some paths: " : "task runs alone: ";
}

// Calls inside system headers are left out: the user can change nothing there. An effect that lies
// in one is blamed on the call that leads into it.
std::vector<Note> notes_to_cause(const Finding& finding, const Wording& wording,
                                 const clang::SourceManager& sources) {
  std::vector<Note> notes;
  const auto add = [&](clang::SourceLocation location, std::string text) {
    location = user_location(location, sources);
    if (location.isInvalid() || sources.isInSystemHeader(location)) return;
    if (!notes.empty() && notes.back().location == location) notes.pop_back();
    notes.push_back({location, std::move(text)});
  };
  for (const Call& call : finding.calls) add(call.location, "in the call to '" + call.callee + "'");
  constexpr std::size_t kept_at_each_end = 5;
  if (notes.size() > 2 * kept_at_each_end + 1) {
    notes[kept_at_each_end].text =
        "skipping " + std::to_string(notes.size() - 2 * kept_at_each_end) + " calls";
    notes.erase(notes.begin() + kept_at_each_end + 1, notes.end() - kept_at_each_end);
  }
  if (!wording.cause.empty()) add(finding.cause, fill(wording.cause, finding));
  return notes;
}

std::vector<clang::FixItHint> fix_its(const Finding& finding, clang::ASTContext& ast) {
  std::vector<clang::FixItHint> hints;
  for (const Replacement& edit : fix_for(finding, ast)) {
    hints.push_back(clang::FixItHint::CreateReplacement(
        clang::CharSourceRange::getCharRange(edit.begin, edit.end), edit.text));
  }
  return hints;
}

}  // namespace

clang::SourceLocation user_location(clang::SourceLocation location,
                                    const clang::SourceManager& sources) {
  return location.isValid() ? sources.getFileLoc(location) : location;
}

void say(clang::DiagnosticsEngine& engine, clang::DiagnosticsEngine::Level level,
         clang::SourceLocation location, const std::string& message,
         llvm::ArrayRef<clang::FixItHint> fixes) {
  engine.Report(location, engine.getCustomDiagID(level, "%0")) << message << fixes;
}

Description describe(const Finding& finding, const clang::SourceManager& sources) {
  const Wording wording = wording_of(finding.problem);
  return {wording.name,
          wording.warning,
          user_location(finding.location, sources),
          std::string(consequence(wording, finding)) + fill(wording.fact, finding),
          notes_to_cause(finding, wording, sources),
          fill(wording.hint, finding)};
}

bool report_findings(const std::vector<Finding>& findings, const WarningOptions& options,
                     clang::ASTContext& ast, clang::DiagnosticsEngine& engine) {
  using Engine = clang::DiagnosticsEngine;
  std::set<std::pair<clang::SourceLocation, std::string>> reported;
  bool failed = false;
  for (const Finding& finding : findings) {
    const Description description = describe(finding, engine.getSourceManager());
    // Clang's own options do not reach a custom diagnostic, so its level is chosen here.
    const Severity severity =
        description.warning ? options.severity(*description.warning) : Severity::Error;
    if (severity == Severity::Ignored) continue;
    if (!reported.emplace(description.location, description.message).second) continue;
    failed |= severity == Severity::Error;

    std::string message = description.message;
    if (description.warning) message += " [-W" + std::string(name_of(*description.warning)) + "]";
    const clang::SourceLocation at = description.location;
    say(engine, severity == Severity::Error ? Engine::Error : Engine::Warning, at, message);
    if (!finding.instantiation.empty()) {
      say(engine, Engine::Note, at, "in the instantiation '" + finding.instantiation + "'");
    }
    for (const Note& note : description.notes) say(engine, Engine::Note, note.location, note.text);
    // A fix goes on the hint, where no tool applies it unasked: it may change the rounding.
    say(engine, Engine::Note, at, description.hint, fix_its(finding, ast));
  }
  return failed;
}

}  // namespace svs::analysis
