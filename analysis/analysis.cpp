#include "analysis/analysis.hpp"

#include <clang/AST/ASTContext.h>
#include <llvm/ADT/MapVector.h>
#include <llvm/IR/Module.h>

#include "analysis/lowering/generator.hpp"
#include "analysis/plans/merge.hpp"
#include "analysis/plans/pieces.hpp"
#include "analysis/sites/captures.hpp"

namespace svs::analysis {
namespace {

std::string name_of(const clang::FunctionDecl& function) {
  std::string name;
  llvm::raw_string_ostream out(name);
  function.getNameForDiagnostic(out, function.getASTContext().getPrintingPolicy(), true);
  return name;
}

Rounding rounding_of(const Options& options, const clang::LangOptions& language) {
  if (language.UnsafeFPMath || language.AllowFPReassoc || language.AllowRecip ||
      language.RoundingMath)
    return Rounding::Loose;
  return options.loose_floating_point ? Rounding::Fused : Rounding::Exact;
}

class Analysis {
 public:
  Analysis(clang::CompilerInstance& compiler, const Options& options)
      : compiler_(compiler),
        options_(options),
        ast_(ast_of(compiler)),
        code_(find_user_code(ast_)) {}

  Result run() {
    for (const clang::FunctionDecl* function : code_.functions) {
      if (holds_keywords(function->getBody()))
        find_sites(*function, functions_.emplace_back(), result_.findings);
    }
    if (!result_.findings.empty()) return std::move(result_);
    list_work();
    auto program = std::make_shared<Program>();
    program->checks = options_.complete_footprints;
    result_.program = program;
    if (tasks_.empty()) return std::move(result_);

    llvm::LLVMContext context;
    Lowering lowering(compiler_, options_, context, code_.polymorphic_classes);
    lowering.distrust(find_unordered_closures(code_));
    const Setting setting{options_.strict_aliasing, options_.complete_footprints,
                          rounding_of(options_, ast_.getLangOpts()), lowering.sources(),
                          ast_.getSourceManager()};
    if (lower(lowering, setting)) {
      plan();
      Keys keys(ast_, code_);
      for (const auto& [location, group] : task_groups_) {
        if (group.front()->site->loop != nullptr)
          add_loop(group, keys, lowering.sources(), *program);
      }
      for (const auto& [location, group] : scope_groups_) add_scope(group, keys, *program);
      program->lambdas = keys.lambdas();
      program->capture_orders = find_capture_orders(code_);
    }
    for (TaskWork& task : tasks_) report(task, lowering.sources());
    // The units point into the lowering's code.
    tasks_.clear();
    scopes_.clear();
    return std::move(result_);
  }

 private:
  static bool holds_keywords(const clang::Stmt* statement) {
    return statement != nullptr &&
           (prefix_of(statement) || llvm::any_of(statement->children(), holds_keywords));
  }

  void list_work() {
    for (FunctionSites& function : functions_) {
      llvm::DenseMap<const Site*, TaskWork*> work_of;
      for (Site& site : function.sites) {
        TaskWork& task = tasks_.emplace_back();
        task.function = &function;
        task.site = &site;
        task.report_index = tasks_.size() - 1;
        work_of[&site] = &task;
        task_groups_[site.task.location()].push_back(&task);
      }
      for (const ScopeSite& site : function.scopes) {
        ScopeWork& scope = scopes_.emplace_back();
        scope.function = &function;
        scope.site = &site;
        for (const Site* each : site.tasks) scope.tasks.push_back(work_of[each]);
        scope_groups_[site.body->getBeginLoc()].push_back(&scope);
      }
    }
  }

  bool lower(Lowering& lowering, const Setting& setting) {
    for (const auto& [location, group] : task_groups_) agree_on_form(group);
    for (TaskWork& task : tasks_) {
      if (!task.site->obstacle) add_pieces(task, lowering);
    }
    for (ScopeWork& scope : scopes_) add_pieces(scope, lowering);
    if (!lowering.generate()) {
      for (TaskWork& task : tasks_)
        task.site->obstacle = finding_at(Problem::Unsupported, task.site->task.location(),
                                         "code that Clang cannot generate");
      return false;
    }
    for (TaskWork& task : tasks_) make_units(task, lowering, setting);
    for (ScopeWork& scope : scopes_) make_units(scope, lowering, setting);
    return true;
  }

  void plan() {
    const auto is_live_loop = [](const TaskWork& task) {
      return task.site->loop != nullptr && !task.site->obstacle;
    };
    for (TaskWork& task : llvm::make_filter_range(tasks_, is_live_loop)) choose_copies(task);
    for (ScopeWork& scope : scopes_) choose_copies(scope);
    for (const auto& [location, group] : task_groups_) agree_on_copies(group);
    for (TaskWork& task : llvm::make_filter_range(tasks_, is_live_loop)) plan_loop(task);
    for (ScopeWork& scope : scopes_) plan_scope(scope);
  }

  void report(TaskWork& task, const SourceIndex& sources) {
    const Site& site = *task.site;
    const clang::FunctionDecl& function = *task.function->function;
    SiteReport& report = result_.sites.emplace_back(std::move(task.report));
    report.construct = site.head.construct;
    report.plan = site.obstacle ? Plan::Serialized : task.code.plan;
    report.location = site.task.location();
    report.function = name_of(function);
    report.any_order = site.clause(Keyword::Anyorder) != nullptr;
    report.stable_source = site.clause(Keyword::Stablesource) != nullptr;
    report.safe_if = site.clause(Keyword::Safeif) != nullptr;
    report.copies.assign(task.copies.begin(), task.copies.end());
    for (const FoundReduction& each : site.reductions)
      report.reductions.push_back(sources.text(*each.uses.front()));
    if (site.obstacle && (task.findings.empty() || task.code.plan != Plan::Serialized))
      task.findings = {*site.obstacle};
    for (Finding& finding : task.findings) {
      if (function.isTemplateInstantiation()) finding.instantiation = report.function;
      report.findings.push_back(result_.findings.size());
      result_.findings.push_back(std::move(finding));
    }
  }

  clang::CompilerInstance& compiler_;
  const Options& options_;
  clang::ASTContext& ast_;
  UserCode code_;
  std::deque<FunctionSites> functions_;
  std::deque<TaskWork> tasks_;
  std::deque<ScopeWork> scopes_;
  llvm::MapVector<clang::SourceLocation, TaskGroup> task_groups_;
  llvm::MapVector<clang::SourceLocation, ScopeGroup> scope_groups_;
  Result result_;
};

}  // namespace

Result analyze(clang::CompilerInstance& compiler, const Options& options) {
  return Analysis(compiler, options).run();
}

std::unique_ptr<llvm::Module> summarize(clang::CompilerInstance& compiler, const Options& options,
                                        llvm::LLVMContext& context) {
  clang::ASTContext& ast = ast_of(compiler);
  const UserCode code = find_user_code(ast);
  Lowering lowering(compiler, options, context, code.polymorphic_classes);
  lowering.distrust(find_unordered_closures(code));
  for (const clang::FunctionDecl* function : code.functions) {
    if (ast.GetGVALinkageForFunction(function) == clang::GVA_StrongExternal && !function->isMain())
      lowering.add(*function);
  }
  return lowering.generate() ? lowering.take_summary() : nullptr;
}

}  // namespace svs::analysis
