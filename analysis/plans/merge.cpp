#include "analysis/plans/merge.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/MapVector.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/xxhash.h>

namespace svs::analysis {
namespace {

using llvm::dyn_cast;
using Instances = std::vector<std::pair<const clang::FunctionDecl*, Code>>;

void keep_common(std::set<std::string>& names, const std::set<std::string>& others) {
  std::erase_if(names, [&](const std::string& each) { return !others.contains(each); });
}

void refuse_all(const TaskGroup& group, Problem problem, const std::string& subject = "") {
  for (TaskWork* each : group) {
    if (!each->site->obstacle)
      each->site->obstacle = finding_at(problem, each->site->task.location(), subject);
  }
}

Descriptor descriptor_at(clang::SourceLocation location, const clang::ASTContext& ast) {
  const clang::SourceManager& files = ast.getSourceManager();
  const clang::PresumedLoc place = files.getPresumedLoc(files.getFileLoc(location));
  Descriptor descriptor;
  descriptor.file = place.getFilename();
  descriptor.line = place.getLine();
  return descriptor;
}

void add_function_names(const clang::Stmt* statement, const clang::SourceManager& files,
                        std::vector<clang::SourceLocation>& found) {
  if (statement == nullptr || llvm::isa<clang::LambdaExpr>(statement)) return;
  if (llvm::isa<clang::PredefinedExpr>(statement) &&
      !files.isInSystemMacro(statement->getBeginLoc()))
    found.push_back(statement->getBeginLoc());
  for (const clang::Stmt* child : statement->children()) add_function_names(child, files, found);
}

std::optional<Closure> closure_of(const TaskGroup& group, Keys& keys) {
  const TaskWork& first = *group.front();
  const clang::FunctionDecl& function = *first.function->function;
  Closure closure;
  closure.whole = span_of(*first.site->task.statement, first.site->depth);
  closure.keyword = first.site->task.tokens();
  closure.copies.assign(first.copies.begin(), first.copies.end());
  closure.descriptor = descriptor_at(first.site->task.location(), function.getASTContext());
  closure.descriptor.by_value = first.by_value;
  add_function_names(first.site->body, function.getASTContext().getSourceManager(),
                     closure.function_names);
  Instances instances;
  for (const TaskWork* each : group) {
    const clang::FunctionDecl& own = *each->function->function;
    closure.in_shared_function |=
        own.isExternallyVisible() && (own.isInlined() || own.isTemplateInstantiation());
    keep_common(closure.descriptor.by_value, each->by_value);
    instances.emplace_back(&own, each->code);
    for (const Capture& capture : each->body.made.captures) {
      if (!llvm::isa_and_nonnull<clang::BindingDecl>(capture.variable)) continue;
      const std::string name = capture.variable->getNameAsString();
      if (!llvm::is_contained(closure.bindings, name)) closure.bindings.push_back(name);
    }
  }
  if (keys.describe(instances, closure.descriptor)) return closure;
  refuse_all(group, Problem::AmbiguousInstantiation);
  return {};
}

bool is_serialized(const TaskWork* task) {
  return task->site->obstacle || task->code.plan == Plan::Serialized;
}

Reduction reduction_of(const FoundReduction& found, const SourceIndex& sources) {
  Reduction reduction{found.operation, "", {}, false, false};
  for (const clang::Expr* use : found.uses) {
    const auto* name = dyn_cast<clang::DeclRefExpr>(use);
    reduction.renamed |= name == nullptr || name->hasQualifier();
    reduction.uses.push_back(use->getSourceRange());
  }
  const std::string text = sources.text(*found.uses.front());
  reduction.name =
      reduction.renamed ? "svs_total_" + llvm::utohexstr(llvm::xxh3_64bits(text) >> 48) : text;
  return reduction;
}

void describe_head(const Site& site, LoopTask& loop) {
  const auto range_of = [](const clang::Stmt* part) {
    return part ? part->getSourceRange() : clang::SourceRange();
  };
  const clang::Stmt* init = nullptr;
  if (const auto* plain = dyn_cast<clang::ForStmt>(site.loop)) {
    const bool is_counted = site.head.construct == Construct::CountedLoop;
    init = plain->getInit();
    loop.head_end = plain->getRParenLoc();
    loop.cursor = site.head.cursor->getNameAsString();
    loop.relation = site.head.relation;
    loop.counts_down = site.head.counts_down;
    loop.condition = range_of(is_counted ? site.head.bound : plain->getCond());
    loop.increment = range_of(is_counted ? site.head.step : plain->getInc());
  } else {
    const auto* range = llvm::cast<clang::CXXForRangeStmt>(site.loop);
    init = range->getInit();
    loop.head_end = range->getRParenLoc();
    loop.colon = range->getColonLoc();
  }
  loop.head_start = site.loop->getBeginLoc();
  if (init != nullptr) loop.init = span_of(*init, 0);
  if (const Prefix* order = site.clause(Keyword::Orderedby)) {
    loop.ordering_clause = order->tokens();
    loop.keys = order->arguments();
  }
  if (const Prefix* promise = site.clause(Keyword::Safeif)) loop.safe_test = promise->arguments();
}

class ScopeMerger {
 public:
  ScopeMerger(const ScopeGroup& group, Keys& keys) : group_(group), keys_(keys) {
    for (const ScopeWork* scope : group) {
      for (TaskWork* task : scope->tasks)
        tasks_[task->site->task.location().getRawEncoding()].push_back(task);
      for (const PlainWork& plain : scope->plain) {
        const PlainCode& code = *plain.code;
        const clang::SourceLocation at =
            code.form == Wait::Form::After ? code.span.last.token : code.span.first;
        waits_[{at.getRawEncoding(), code.form, code.dying, code.ends_range}].emplace_back(scope,
                                                                                           &plain);
      }
    }
  }

  std::optional<Scope> merge() {
    const ScopeSite& site = *group_.front()->site;
    Scope scope;
    scope.body = span_of(*site.body, site.depth);
    scope.is_block = llvm::isa<clang::CompoundStmt>(site.body);
    for (const auto& [location, tasks] : tasks_) scope.tasks.push_back(task_of(tasks));
    if (llvm::none_of(scope.tasks, [](const StatementTask& each) { return each.spawned; }))
      return {};
    for (const auto& [place, waits] : waits_) {
      if (llvm::none_of(waits, [](const auto& each) { return each.second->is_needed; })) continue;
      if (waits.front().second->code->cannot_stand_here) {
        for (const auto& [location, tasks] : tasks_)
          refuse_all(tasks, Problem::Unsupported,
                     "a variable that a 'case' or a range-for's initializer declares");
        return {};
      }
      add_wait(waits, scope);
    }
    return scope;
  }

 private:
  using Waits = std::vector<std::pair<const ScopeWork*, const PlainWork*>>;

  StatementTask task_of(const TaskGroup& tasks) {
    const Site& site = *tasks.front()->site;
    StatementTask task;
    const bool can_be_wrapped =
        llvm::all_of(tasks, [](const TaskWork* each) { return each->body.unit != nullptr; });
    const std::optional<Closure> closure = can_be_wrapped && !llvm::all_of(tasks, is_serialized)
                                               ? closure_of(tasks, keys_)
                                               : std::nullopt;
    task.spawned = closure.has_value();
    if (!can_be_wrapped) {
      for (TaskWork* each : tasks) {
        if (each->body.unit != nullptr) refuse_all({each}, Problem::AmbiguousInstantiation);
      }
    }
    task.closure = closure.value_or(Closure());
    task.closure.whole = span_of(*site.task.statement, site.depth);
    task.closure.keyword = site.task.tokens();
    if (const Prefix* clause = site.clause(Keyword::Anyorder)) task.kind = clause->arguments();
    if (const Prefix* clause = site.clause(Keyword::Priority)) task.priority = clause->arguments();
    return task;
  }

  void add_wait(const Waits& waits, Scope& scope) {
    const PlainCode& code = *waits.front().second->code;
    const clang::ASTContext& ast = group_.front()->function->function->getASTContext();
    const clang::SourceLocation location = code.fragment.statements.empty()
                                               ? code.span.last.token
                                               : code.fragment.statements.back()->getBeginLoc();
    Descriptor descriptor =
        descriptor_at(location.isValid() ? location : code.span.last.token, ast);
    descriptor.by_value = waits.front().second->by_value;
    Instances instances;
    for (const auto& [owner, plain] : waits) {
      Code wait = plain->wait;
      if (!plain->is_needed) {
        wait.plan = Plan::Inspected;
        wait.inspector = "  return inspection::complete;\n";
      }
      keep_common(descriptor.by_value, plain->by_value);
      instances.emplace_back(owner->function->function, std::move(wait));
    }
    if (!keys_.describe(instances, descriptor)) {
      descriptor.key_arguments.clear();
      descriptor.codes = {{"", Code()}};
    }
    if (const auto* loop = llvm::cast_or_null<clang::CXXForRangeStmt>(code.range_loop)) {
      auto named = llvm::find_if(
          scope.ranges, [&](const NamedRange& each) { return each.colon == loop->getColonLoc(); });
      if (named == scope.ranges.end())
        named = scope.ranges.insert(
            named,
            {code.range_loop_span, loop->getColonLoc(), loop->getRParenLoc(), code.dying, {}});
      if (code.ends_range) {
        named->end_of_life = std::move(descriptor);
        return;
      }
    }
    scope.waits.push_back({code.form, code.span, code.dying, std::move(descriptor)});
  }

  using Place = std::tuple<unsigned, Wait::Form, std::string, bool>;

  const ScopeGroup& group_;
  Keys& keys_;
  std::map<unsigned, TaskGroup> tasks_;
  // In the order of the source, which for guards is the order of the variables.
  llvm::MapVector<Place, Waits, std::map<Place, unsigned>> waits_;
};

}  // namespace

void agree_on_form(const TaskGroup& group) {
  const Site& first = *group.front()->site;
  if (llvm::any_of(group, [&](const TaskWork* each) {
        return each->site->head.construct != first.head.construct;
      })) {
    return refuse_all(group, Problem::AmbiguousInstantiation);
  }
  const auto same_text = [](const FoundReduction& a, const FoundReduction& b) {
    return a.operation == b.operation &&
           llvm::equal(a.uses, b.uses, [](const clang::Expr* x, const clang::Expr* y) {
             return x->getSourceRange() == y->getSourceRange();
           });
  };
  for (TaskWork* task : group) {
    std::vector<FoundReduction> common;
    llvm::copy_if(
        task->site->reductions, std::back_inserter(common), [&](const FoundReduction& own) {
          return llvm::all_of(group, [&](const TaskWork* other) {
            return llvm::any_of(other->site->reductions,
                                [&](const FoundReduction& each) { return same_text(own, each); });
          });
        });
    task->site->reductions = std::move(common);
  }
}

void agree_on_copies(const TaskGroup& group) {
  for (const TaskWork* each : group) keep_common(group.front()->copies, each->copies);
  for (TaskWork* each : group) each->copies = group.front()->copies;
}

void add_loop(const TaskGroup& group, Keys& keys, const SourceIndex& sources, Program& program) {
  if (llvm::all_of(group, is_serialized)) return;
  if (llvm::any_of(group, [](const TaskWork* each) { return each->site->obstacle.has_value(); })) {
    return refuse_all(group, Problem::AmbiguousInstantiation);
  }
  std::optional<Closure> closure = closure_of(group, keys);
  if (!closure) return;
  const Site& site = *group.front()->site;
  LoopTask loop;
  loop.closure = std::move(*closure);
  loop.construct = site.head.construct;
  describe_head(site, loop);
  for (const FoundReduction& found : site.reductions) {
    Reduction reduction = reduction_of(found, sources);
    for (const LoopTask& outer : program.loops) {
      for (const Reduction& each : outer.reductions) {
        if (!llvm::is_contained(each.uses, reduction.uses.front())) continue;
        reduction.name = each.name;
        reduction.inherited = true;
      }
    }
    loop.reductions.push_back(std::move(reduction));
  }
  program.loops.push_back(std::move(loop));
}

void add_scope(const ScopeGroup& group, Keys& keys, Program& program) {
  if (std::optional<Scope> scope = ScopeMerger(group, keys).merge())
    program.scopes.push_back(std::move(*scope));
}

}  // namespace svs::analysis
