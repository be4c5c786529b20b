#include "analysis/sites/sites.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <llvm/ADT/SmallPtrSet.h>

#include "analysis/sites/jumps.hpp"
#include "analysis/sites/plain_code.hpp"

namespace svs::analysis {
namespace {

using clang::Stmt;
using llvm::dyn_cast;
using llvm::isa;

bool is_for(const Stmt* statement) {
  return isa<clang::ForStmt, clang::CXXForRangeStmt>(statement);
}

Stmt* body_of(Stmt* loop) {
  auto* range = dyn_cast<clang::CXXForRangeStmt>(loop);
  return range ? range->getBody() : llvm::cast<clang::ForStmt>(loop)->getBody();
}

std::vector<Prefix> clauses_of(const Stmt* statement) {
  std::vector<Prefix> clauses;
  for (auto next = prefix_of(statement); next && next->keyword != Keyword::Task;
       next = prefix_of(next->rest())) {
    clauses.push_back(*next);
  }
  return clauses;
}

class Search {
 public:
  Search(FunctionSites& found, std::vector<Finding>& errors)
      : found_(found), errors_(errors), ast_(found.function->getASTContext()) {}

  void open_scope(Stmt* body, unsigned depth, const Site* parent) {
    ScopeSite scope{body, depth, {}, {}};
    visit(body, depth, {&scope, parent});
    if (scope.tasks.empty()) return;
    find_plain_code(scope, found_);
    if (!scope.tasks.empty()) found_.scopes.push_back(std::move(scope));
  }

 private:
  struct Around {
    ScopeSite* scope;
    const Site* task;
  };

  void error(Problem problem, const Prefix& at, const Prefix* other = nullptr) {
    Finding finding = finding_at(problem, at.location(), spelling_of(at.keyword),
                                 other ? other->location() : clang::SourceLocation());
    if (other != nullptr) finding.detail = spelling_of(other->keyword);
    errors_.push_back(std::move(finding));
  }

  void visit(Stmt* statement, unsigned depth, const Around& around) {
    if (statement == nullptr) return;
    if (auto* lambda = dyn_cast<clang::LambdaExpr>(statement)) {
      for (clang::Expr* each : lambda->capture_inits()) visit(each, depth + 1, around);
      return;
    }
    if (const std::optional<Prefix> prefix = prefix_of(statement)) {
      if (prefix->keyword == Keyword::Task) return add_site(*prefix, depth, around);
      if (prefix->keyword == Keyword::Touches)
        return open_scope(prefix->rest(), depth + 1, around.task);
      if (!claimed_.contains(statement)) error(Problem::ClauseWithoutTask, *prefix);
    }
    if (auto* attempt = dyn_cast<clang::CXXTryStmt>(statement)) {
      open_scope(attempt->getTryBlock(), depth + 1, around.task);
      for (unsigned index = 0; index < attempt->getNumHandlers(); ++index) {
        open_scope(attempt->getHandler(index)->getHandlerBlock(), depth + 1, around.task);
      }
      return;
    }
    if (isa<clang::CXXForRangeStmt>(statement)) allow_sequential_order(*statement);
    for (Stmt* child : statement->children()) visit(child, depth + 1, around);
  }

  // `orderedby` has a meaning without `task` too.
  void allow_sequential_order(Stmt& loop) {
    const std::vector<Prefix> clauses = clauses_of(body_of(&loop));
    if (llvm::none_of(clauses,
                      [](const Prefix& each) { return each.keyword == Keyword::Orderedby; }))
      return;
    if (head_of(loop, ast_).construct != Construct::WorklistLoop) return;
    for (const Prefix& each : clauses) {
      if (each.keyword == Keyword::Orderedby || each.keyword == Keyword::Stablesource ||
          each.keyword == Keyword::Safeif)
        claimed_.insert(each.statement);
    }
  }

  void add_site(const Prefix& task, unsigned depth, const Around& around) {
    Site& site = found_.sites.emplace_back(
        Site{.task = task, .clauses = {}, .head = {}, .reductions = {}, .obstacle = {}});
    site.depth = depth;
    site.parent = around.task;
    site.loop = is_for(task.rest()) ? task.rest() : nullptr;
    site.body = site.loop ? body_of(site.loop) : task.rest();
    site.clauses = clauses_of(site.body);
    Stmt* bare = site.clauses.empty() ? site.body : site.clauses.back().rest();
    if (site.loop != nullptr) {
      site.head = head_of(*site.loop, ast_);
      if (site.head.construct == Construct::WorklistLoop && site.clause(Keyword::Orderedby))
        site.head.construct = Construct::OrderedLoop;
      if (site.head.cursor == nullptr)
        site.obstacle =
            finding_at(Problem::LoopHead, task.location(), "", site.loop->getBeginLoc());
    } else {
      site.head.construct = Construct::Statement;
      around.scope->tasks.push_back(&site);
      if (isa<clang::DeclStmt>(bare)) error(Problem::TaskOnDeclaration, task);
    }
    check_clauses(site, *bare);
    check_jumps(site, *found_.function->getBody(), errors_);
    const auto* method = dyn_cast<clang::CXXMethodDecl>(found_.function);
    if (found_.function->isConstexpr() && !(method && method->getParent()->isLambda())) {
      site.obstacle = finding_at(Problem::Unsupported, task.location(), "a constexpr function",
                                 found_.function->getLocation());
    }
    open_scope(bare, depth + 2 + site.clauses.size(), &site);
  }

  void check_clauses(const Site& site, const Stmt& bare) {
    for (const Prefix& each : site.clauses) {
      const Prefix* first = site.clause(each.keyword);
      const Prefix* order = site.clause(Keyword::Orderedby);
      const bool is_promise =
          each.keyword == Keyword::Stablesource || each.keyword == Keyword::Safeif;
      const bool may_repeat = each.keyword == Keyword::Touches ||
                              each.keyword == Keyword::Completes ||
                              each.keyword == Keyword::Dependson;
      if (site.loop == nullptr && is_for(&bare) && !may_repeat &&
          each.keyword != Keyword::Priority) {
        error(Problem::ClauseBeforeLoop, each);
      } else if (first != &each && !may_repeat) {
        error(Problem::ClauseRepeated, each, first);
      } else if (each.keyword == Keyword::Orderedby &&
                 site.head.construct != Construct::OrderedLoop) {
        error(Problem::ClauseNeedsWorklist, each);
      } else if (is_promise && order == nullptr) {
        error(Problem::ClauseNeedsOrderedby, each);
      } else if (each.keyword == Keyword::Anyorder && order != nullptr) {
        error(Problem::ClausesContradict, order < &each ? each : *order,
              order < &each ? order : &each);
      }
    }
  }

  FunctionSites& found_;
  std::vector<Finding>& errors_;
  const clang::ASTContext& ast_;
  llvm::SmallPtrSet<const Stmt*, 4> claimed_;
};

End end_of(const Stmt& statement) {
  if (isa<clang::IfStmt, clang::ForStmt, clang::CXXForRangeStmt, clang::WhileStmt,
          clang::SwitchStmt, clang::SwitchCase, clang::LabelStmt, clang::AttributedStmt>(
          statement)) {
    const Stmt* last = nullptr;
    for (const Stmt* child : statement.children()) last = child ? child : last;
    return end_of(*last);
  }
  const bool is_closed =
      isa<clang::CompoundStmt, clang::DeclStmt, clang::NullStmt, clang::CXXTryStmt>(statement);
  // The discarded branch of an `if constexpr` is an empty block that ends where the branch did.
  const bool is_empty = isa<clang::CompoundStmt>(statement) && statement.children().empty();
  return {statement.getEndLoc(), !is_closed || is_empty};
}

}  // namespace

const Prefix* Site::clause(Keyword keyword) const {
  const auto found =
      llvm::find_if(clauses, [&](const Prefix& each) { return each.keyword == keyword; });
  return found == clauses.end() ? nullptr : &*found;
}

Finding finding_at(Problem problem, clang::SourceLocation location, std::string subject,
                   clang::SourceLocation cause) {
  Finding finding;
  finding.problem = problem;
  finding.location = location;
  finding.subject = std::move(subject);
  finding.cause = cause;
  return finding;
}

Span span_of(const Stmt& statement, unsigned depth) {
  return {statement.getBeginLoc(), end_of(statement), depth};
}

std::string range_name(const clang::VarDecl& range) {
  // Clang numbers its own name for it by the depth of the scope.
  return "svs" + range.getName().substr(1).str();
}

void find_sites(const clang::FunctionDecl& function, FunctionSites& found,
                std::vector<Finding>& errors) {
  found.function = &function;
  found.uses.add(function.getBody());
  if (const auto* constructor = dyn_cast<clang::CXXConstructorDecl>(&function)) {
    for (const clang::CXXCtorInitializer* each : constructor->inits())
      found.uses.add_initializer(each->getInit());
  }
  Search(found, errors).open_scope(function.getBody(), 0, nullptr);
  for (Site& site : found.sites) {
    if (site.loop == nullptr || site.obstacle) continue;
    site.reductions = find_reductions(*site.loop, *site.body, site.head.cursor, found.uses,
                                      function.getASTContext());
  }
}

}  // namespace svs::analysis
