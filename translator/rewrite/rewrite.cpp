#include "translator/rewrite.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/xxhash.h>

#include "translator/rewrite/insertions.hpp"
#include "translator/rewrite/site_table.hpp"

namespace svs::translator {
namespace {

using analysis::Construct;
using analysis::Wait;

const std::string detail = "::svs::detail::";

// A task's parameters take the names of the variables that they stand for.
const std::string quiet = "SVS_DETAIL_BEGIN_TASK ";
const std::string loud = " SVS_DETAIL_END_TASK";

std::string after_commas(const std::vector<std::string>& items) {
  std::string text;
  for (const std::string& each : items) text += ", " + each;
  return text;
}

class Rewriter {
 public:
  Rewriter(Edits& edits, bool checks) : edits_(edits), insertions_(edits), checks_(checks) {}

  void rewrite(const analysis::Program& program) {
    std::string texts;
    for (const analysis::LoopTask& loop : program.loops) add_texts(loop.closure, texts);
    for (const analysis::Scope& scope : program.scopes) {
      for (const analysis::StatementTask& task : scope.tasks) add_texts(task.closure, texts);
    }
    version_ = llvm::xxh3_64bits(texts);

    for (const analysis::LoopTask& loop : program.loops) add_loop(loop);
    for (const analysis::Scope& scope : program.scopes) add_scope(scope);
    if (headers_.empty()) return;
    for (const analysis::NumberedLambda& lambda : program.lambdas) {
      insertions_.surround({lambda.tokens.getBegin(), {lambda.tokens.getEnd(), false}, innermost},
                           Layer::Lambda,
                           detail + "numbered<" + std::to_string(lambda.number) + "U>(", ")");
    }
    for (const analysis::CaptureOrder& order : program.capture_orders) fix_captures(order);
    name_functions();
    insertions_.apply();
    edits_.set_prologue(sites_.prologue(checks_ ? std::set<std::string>{"checked"} : headers_));
    edits_.set_epilogue(sites_.epilogue());
  }

 private:
  static constexpr unsigned innermost = 1U << 20;

  static void add_texts(const analysis::Closure& closure, std::string& texts) {
    texts += llvm::join(closure.copies, ",");
    for (const auto& [key, code] : closure.descriptor.codes)
      texts += key + code.inspector + code.head_inspector;
  }

  // Two files may translate one inline function differently, and the linker keeps only one copy of
  // each name. A parameter that depends on the translation keeps their closures apart.
  [[nodiscard]] std::string lambda_head(const analysis::Closure& closure,
                                        std::vector<std::string> parameters) const {
    std::string captures = "[&";
    for (const std::string& name : closure.copies)
      captures += ", " + name + (llvm::is_contained(closure.bindings, name) ? " = " + name : "");
    for (const std::string& name : closure.bindings) {
      if (!llvm::is_contained(closure.copies, name)) captures += ", &" + name + " = " + name;
    }
    if (closure.in_shared_function)
      parameters.push_back(detail + "constant<0x" + llvm::utohexstr(version_) + "> = {}");
    return captures + "](" + llvm::join(parameters, ", ") + ") mutable { ";
  }

  [[nodiscard]] std::string entry_point(const std::string& name) const {
    if (!checks_) return detail + name;
    const bool takes_items =
        name == "worklist_loop" || name == "frontier_loop" || name == "channel_loop";
    return detail + "checked::" + (takes_items ? "item_loop" : name);
  }

  // Inside a lambda, __func__ would name the lambda.
  void keep_function_names(const analysis::Closure& closure) {
    for (const clang::SourceLocation token : closure.function_names) {
      const auto [entry, is_new] = function_names_.try_emplace(token, &closure);
      if (!is_new && closure.whole.depth < entry->second->whole.depth) entry->second = &closure;
    }
  }

  [[nodiscard]] std::string between(clang::SourceLocation before,
                                    clang::SourceLocation after) const {
    return edits_.text({edits_.next(before), edits_.previous(after)});
  }

  // A braced list is a range too, but only where it stands bare.
  [[nodiscard]] std::string range_text(clang::SourceLocation colon,
                                       clang::SourceLocation end) const {
    const std::string text = between(colon, end);
    return text.starts_with('{') ? text : "(" + text + ")";
  }

  // The arguments between the environment and the body, and the start of the body's text.
  struct Course {
    std::string setup;
    std::string function;
    std::string arguments;
    std::string parameter;
    std::string declaration;
  };

  Course counter_course(const analysis::LoopTask& loop) {
    const std::string type = detail + "cursor_type<decltype(" + loop.cursor + ")>";
    Course course{"", "", loop.cursor, "[[maybe_unused]] " + type + " " + loop.cursor, ""};
    const std::string condition = edits_.text(loop.condition);
    const std::string increment = loop.increment.isValid() ? edits_.text(loop.increment) : "1";
    if (loop.construct == Construct::CountedLoop) {
      course.function = "counted_loop<" + detail + "relation::" + loop.relation + ">";
      course.arguments += ", [&] { return " + detail + "bound_for<" + type + ">(" + condition +
                          "); }, [&] { return " + (loop.counts_down ? "-" : "") +
                          "static_cast<long long>(" + increment + "); }";
    } else {
      const std::string head = ", [&]([[maybe_unused]] " + type + "& " + loop.cursor + ") { ";
      course.function = "stepped_loop";
      course.arguments +=
          head + "return static_cast<bool>(" + condition + "); }" + head + increment + "; }";
    }
    headers_.insert("loops");
    return course;
  }

  Course range_course(const analysis::LoopTask& loop, clang::SourceLocation declaration_start) {
    const std::string declared = between(declaration_start, loop.colon);
    const std::string items = "decltype(svs_items)";
    Course course{"auto&& svs_items = " + range_text(loop.colon, loop.head_end) + "; ", "",
                  "svs_items", detail + "item_type<" + items + ">& svs_item",
                  "[[maybe_unused]] " + declared + " = svs_item; "};
    const auto of_item = [&](const std::string& result) {
      return ", [&](" + course.parameter + ") { " + course.declaration + "return " + result + "; }";
    };
    const auto use = [&](const char* function, const char* header) {
      course.function = function;
      headers_.insert(header);
    };
    switch (loop.construct) {
      case Construct::WorklistLoop:
        use("worklist_loop", "ordered");
        break;
      case Construct::OrderedLoop:
        use("ordered_loop", "ordered");
        course.arguments += of_item(detail + "make_key(" + edits_.text(loop.keys) + ")");
        if (loop.safe_test.isValid()) course.arguments += of_item(edits_.text(loop.safe_test));
        edits_.replace(loop.ordering_clause, "");
        break;
      case Construct::FrontierLoop:
        use("frontier_loop", "chromatic");
        course.parameter = "const " + course.parameter;
        break;
      case Construct::ChannelLoop:
        use("channel_loop", "channel_loop");
        break;
      default:
        use("range_loop", "loops");
        course.parameter = "decltype(" + detail + "range_ends::first_of(svs_items)) svs_item";
        course.declaration = "[[maybe_unused]] " + declared + " = *svs_item; ";
    }
    return course;
  }

  void add_loop(const analysis::LoopTask& loop) {
    const bool has_init = loop.init.first.isValid();
    const clang::SourceLocation init_end =
        has_init ? insertions_.last_token(loop.init.last) : edits_.next(loop.head_start);
    const Course course = loop.cursor.empty() ? range_course(loop, init_end) : counter_course(loop);
    std::vector<std::string> parameters{course.parameter};
    std::vector<std::string> totals;
    for (const analysis::Reduction& each : loop.reductions) {
      const std::string variable = each.inherited ? each.name : edits_.text(each.uses.front());
      parameters.push_back(detail + "cursor_type<decltype(" + variable + ")>& " + each.name);
      totals.push_back(detail + "reduce<" + detail + "reduction::" + each.operation + ">(" +
                       variable + ")");
      if (!each.renamed || each.inherited) continue;
      for (const clang::SourceRange use : each.uses) edits_.replace(use, each.name);
    }
    const SiteUse use = sites_.add(loop.closure.descriptor);
    const std::string init = has_init ? edits_.text({loop.init.first, init_end}) + " " : "";
    edits_.replace({loop.closure.keyword.getBegin(), loop.head_end},
                   "{ " + init + course.setup + quiet + entry_point(course.function) + "(" +
                       use.site + ", " + detail + "variables(" + llvm::join(use.variables, ", ") +
                       "), " + course.arguments + ", " + detail + "task_body(" +
                       lambda_head(loop.closure, parameters) + course.declaration + "do");
    insertions_.close_after(loop.closure.whole.last, loop.closure.whole.depth, Layer::Task,
                            " while (false); }" + after_commas(totals) + "));" + loud + " }");
    keep_function_names(loop.closure);
  }

  void add_task(const analysis::StatementTask& task, const std::string& scope) {
    const analysis::Closure& closure = task.closure;
    if (!task.spawned) {
      edits_.replace(closure.keyword, "{ " + scope + ".sync();");
      return insertions_.close_after(closure.whole.last, closure.whole.depth, Layer::Task, " }");
    }
    std::string clauses;
    if (task.kind.isValid()) clauses += ".kind(" + edits_.text(task.kind) + ")";
    if (task.priority.isValid()) clauses += ".priority(" + edits_.text(task.priority) + ")";
    const SiteUse use = sites_.add(closure.descriptor);
    edits_.replace(closure.keyword,
                   "{ " + quiet + scope + ".spawn(" + use.site + ", " +
                       (clauses.empty() ? "" : detail + "clauses{}" + clauses + ", ") +
                       lambda_head(closure, {}));
    insertions_.close_after(closure.whole.last, closure.whole.depth, Layer::Task,
                            " }" + after_commas(use.variables) + ");" + loud + " }");
    keep_function_names(closure);
  }

  std::string guard(const std::string& scope, const analysis::Descriptor& descriptor,
                    const std::string& variable) {
    return "const " + detail + "lifetime svs_life_" + std::to_string(names_++) + "(" + scope +
           ", " + sites_.add(descriptor).site + ", " + variable + ");";
  }

  void add_wait(const Wait& wait, const std::string& scope) {
    std::string text;
    if (!wait.dying.empty()) {
      text = guard(scope, wait.descriptor, wait.dying);
    } else if (wait.descriptor.key_arguments.empty() &&
               wait.descriptor.codes.front().second.inspector.empty()) {
      text = scope + ".sync()";
    } else {
      const SiteUse use = sites_.add(wait.descriptor);
      text = scope + ".wait(" + use.site + after_commas(use.variables) + ")";
    }
    const Layer layer = wait.dying.empty() ? Layer::Wait : Layer::Guard;
    if (wait.form == Wait::Form::Condition)
      return insertions_.surround(wait.span, layer, "(" + text + ", ", ")");
    if (wait.dying.empty()) text += ";";
    if (wait.form == Wait::Form::Around)
      return insertions_.surround(wait.span, layer, "{ " + text + " ", " }");
    insertions_.open_after(insertions_.last_token(wait.span.last), wait.span.depth, layer,
                           " " + text);
  }

  void add_scope(const analysis::Scope& scope) {
    headers_.insert("scope");
    const std::string name = "svs_tasks_" + std::to_string(names_++);
    const std::string opening = " " + entry_point("scope") + " " + name + "; SVS_DETAIL_TRY {";
    const std::string closing = "} SVS_DETAIL_JOIN(" + name + ") ";
    if (scope.is_block) {
      insertions_.open_after(scope.body.first, scope.body.depth, Layer::Scope, opening);
      insertions_.close_before(scope.body.last.token, closing);
    } else {
      insertions_.surround(scope.body, Layer::Scope, "{" + opening + " ", " " + closing + "}");
    }
    for (const analysis::StatementTask& task : scope.tasks) add_task(task, name);
    if (checks_) return;  // each task ends where it starts
    for (const Wait& wait : scope.waits) add_wait(wait, name);
    for (const analysis::NamedRange& range : scope.ranges) {
      const std::string life =
          range.end_of_life ? guard(name, *range.end_of_life, range.name) + " " : "";
      insertions_.surround(
          range.loop, Layer::Range,
          "{ auto&& " + range.name + " = " + range_text(range.colon, range.head_end) + "; " + life,
          " }");
      edits_.replace({edits_.next(range.colon), edits_.previous(range.head_end)}, range.name);
    }
  }

  // With no help from the runtime's headers, which the lambda may come before.
  void fix_captures(const analysis::CaptureOrder& order) {
    std::string text;
    for (llvm::StringRef name : order.names) {
      if (name == "this") {
        text += " static_cast<void>(this);";
      } else if (name.consume_back("...")) {
        text += " (static_cast<void>(__builtin_addressof(" + name.str() + ")), ...);";
      } else {
        // Clang does not capture a constant for the sake of __builtin_addressof.
        text += " { [[maybe_unused]] auto& svs_captured = " + name.str() + "; }";
      }
    }
    insertions_.open_after(order.brace, 0, Layer::Scope, text);
  }

  void name_functions() {
    for (const auto& [token, closure] : function_names_) {
      const std::string name = "svs_function_" + std::to_string(names_++);
      insertions_.surround(closure->whole, Layer::Range,
                           "{ const auto& " + name + " = " + edits_.spelling(token) + "; ", " }");
      edits_.replace(token, name);
    }
  }

  Edits& edits_;
  Insertions insertions_;
  bool checks_;
  SiteTable sites_;
  std::set<std::string> headers_;
  std::map<clang::SourceLocation, const analysis::Closure*> function_names_;
  std::uint64_t version_ = 0;
  unsigned names_ = 0;
};

}  // namespace

void rewrite(const analysis::Program& program, Edits& edits) {
  Rewriter(edits, program.checks).rewrite(program);
}

}  // namespace svs::translator
