// What the translator needs: where the tasks stand, and the inspectors and plans that go with them.
// A template has one entry, whatever the number of its instantiations.
#pragma once

#include <optional>
#include <set>

#include "analysis/report.hpp"

namespace svs::analysis {

// In an inspector's text, an expression between two of these stands for the address of a variable
// that the site can name, or of one that the end of the file can.
inline constexpr char variable_mark = '\1';
inline constexpr char global_mark = '\2';

// The last token of a statement is `token`, or the semicolon after it.
struct End {
  clang::SourceLocation token;
  bool before_semicolon = false;
};

struct Span {
  clang::SourceLocation first;
  End last;
  unsigned depth = 0;  // in the statement tree, which orders edits at one token
};

struct Slot {
  std::string text;
  std::string file;
  unsigned line = 0;
  bool operator==(const Slot&) const = default;
};

// The contents of one svs::detail::site. Functions are given by their bodies, and may be empty.
struct Code {
  Plan plan = Plan::Serialized;
  std::set<std::string> traits;
  std::uint64_t checked_slots = 0;
  std::string inspector;
  std::string wider_inspector;  // for when the first meets the task's own writes, or a long walk
  std::string outliner;
  std::string head_inspector;
  std::string checker;  // for --svs-check: an inspector that leaves nothing out
  std::vector<Slot> slots;
  bool operator==(const Code&) const = default;
};

struct Descriptor {
  std::string file;
  unsigned line = 0;
  // Where instantiations differ: the template arguments that tell them apart, as the site spells
  // them, and the code for each key that they give. Otherwise there is one code.
  std::vector<std::string> key_arguments;
  std::vector<std::pair<std::string, Code>> codes;
  std::set<std::string> by_value;  // variables of which the inspectors need only the value
};

struct Reduction {
  std::string operation;  // of svs::detail::reduction
  std::string name;       // inside the task
  std::vector<clang::SourceRange> uses;
  bool renamed = false;    // the uses are not that name already
  bool inherited = false;  // an enclosing loop has given it that name
};

// What the closure of a task is made of.
struct Closure {
  Span whole;
  clang::SourceRange keyword;
  std::vector<std::string> copies;
  std::vector<std::string> bindings;  // structured bindings, which older compilers cannot capture
  std::vector<clang::SourceLocation> function_names;  // __func__, which a lambda would change
  bool in_shared_function = false;  // inline or a template: other files may have it too
  Descriptor descriptor;
};

struct LoopTask {
  Closure closure;
  Construct construct = Construct::CountedLoop;
  clang::SourceLocation head_end;    // the closing parenthesis
  clang::SourceLocation head_start;  // the keyword `for`
  Span init;                         // invalid if there is none
  std::string cursor;                // empty for a range-for
  std::string relation;
  clang::SourceRange condition;  // of a counted loop: its bound
  clang::SourceRange increment;  // of a counted loop: its step, invalid for 1
  bool counts_down = false;
  clang::SourceLocation colon;
  clang::SourceRange ordering_clause;
  clang::SourceRange keys;
  clang::SourceRange safe_test;
  std::vector<Reduction> reductions;
};

struct StatementTask {
  Closure closure;
  bool spawned = true;  // or plain code after all outstanding tasks
  clang::SourceRange kind;
  clang::SourceRange priority;
};

// Plain code that waits for tasks: before it runs, or before a variable's life ends.
struct Wait {
  enum class Form : std::uint8_t {
    After,      // between two statements: after `span.last`
    Around,     // braces around the span
    Condition,  // inside the expression that is the span
  };
  Form form = Form::After;
  Span span;
  std::string dying;  // if not empty, the wait is a guard declared here
  Descriptor descriptor;
};

// A range-for whose range gets a name, so that guards can refer to it.
struct NamedRange {
  Span loop;
  clang::SourceLocation colon;
  clang::SourceLocation head_end;
  std::string name;
  std::optional<Descriptor> end_of_life;
};

struct Scope {
  Span body;
  bool is_block = false;
  std::vector<StatementTask> tasks;
  std::vector<Wait> waits;
  std::vector<NamedRange> ranges;
};

// A lambda whose type tells instantiations apart, and so needs a number.
struct NumberedLambda {
  clang::SourceRange tokens;
  std::uint32_t number = 0;
};

// A lambda's body starts by using these, so that every compiler captures them in this order.
struct CaptureOrder {
  clang::SourceLocation brace;
  std::vector<std::string> names;  // of variables, of packs with "...", and "this"
};

struct Program {
  std::vector<LoopTask> loops;
  std::vector<Scope> scopes;
  std::vector<NumberedLambda> lambdas;
  std::vector<CaptureOrder> capture_orders;
  bool checks = false;  // for --svs-check
};

}  // namespace svs::analysis
