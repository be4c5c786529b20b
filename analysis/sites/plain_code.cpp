#include "analysis/sites/plain_code.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <llvm/ADT/SmallPtrSet.h>

#include <span>

#include "analysis/lowering/shapes.hpp"
#include "analysis/sites/jumps.hpp"

namespace svs::analysis {
namespace {

using clang::Stmt;
using llvm::dyn_cast;
using llvm::isa;

bool calls_sync(const Stmt* statement) {
  if (statement == nullptr || isa<clang::LambdaExpr>(statement)) return false;
  const auto* call = dyn_cast<clang::CallExpr>(statement);
  const clang::FunctionDecl* callee = call ? call->getDirectCallee() : nullptr;
  return (callee && plain_name(*callee) == "sync" && top_namespace(*callee) == "svs") ||
         llvm::any_of(statement->children(), calls_sync);
}

bool holds_try(const Stmt* statement) {
  return statement != nullptr &&
         (isa<clang::CXXTryStmt>(statement) || llvm::any_of(statement->children(), holds_try));
}

// The temporaries whose life a variable's initialiser extends.
void add_temporaries(const Stmt* statement, const clang::VarDecl& variable,
                     std::vector<const clang::Expr*>& found) {
  if (statement == nullptr || isa<clang::LambdaExpr>(statement)) return;
  const auto* temporary = dyn_cast<clang::MaterializeTemporaryExpr>(statement);
  if (temporary && temporary->getExtendingDecl() == &variable) found.push_back(temporary);
  for (const Stmt* child : statement->children()) add_temporaries(child, variable, found);
}

class Search {
 public:
  Search(ScopeSite& scope, const FunctionSites& function) : scope_(scope), function_(function) {
    for (const Site* each : scope.tasks) in_tasks_.add(each->body);
    mark_holders(scope.body);
  }

  void run() {
    if (const Stmt* jump = find_goto(scope_.body)) refuse("'goto' beside statement tasks", *jump);
    if (isa<clang::CoroutineBodyStmt>(function_.function->getBody()))
      refuse("a coroutine", *scope_.body);
    visit(*scope_.body, around(*scope_.body, scope_.depth));
    for (Site* task : scope_.tasks) {
      if (obstacle_) {
        task->obstacle = obstacle_;
        task->obstacle->location = task->task.location();
      } else if (!reached_.contains(task)) {
        task->obstacle = finding_at(Problem::Unsupported, task->task.location(),
                                    "a statement task inside an expression or a directive");
      }
    }
    llvm::erase_if(scope_.tasks, [](const Site* each) { return each->obstacle.has_value(); });
  }

 private:
  // Where a wait for a statement can be put.
  struct Position {
    Wait::Form form;
    Span span;
  };

  static Position around(const Stmt& statement, unsigned depth) {
    return {Wait::Form::Around, span_of(statement, depth)};
  }
  static Position after(End token, unsigned depth) {
    return {Wait::Form::After, {{}, token, depth}};
  }

  Site* task_at(const Stmt& statement) const {
    const auto found = llvm::find_if(
        scope_.tasks, [&](const Site* each) { return each->task.statement == &statement; });
    return found == scope_.tasks.end() ? nullptr : *found;
  }

  bool mark_holders(const Stmt* statement) {
    if (statement == nullptr) return false;
    bool holds = prefix_of(statement) && task_at(*statement) != nullptr;
    for (const Stmt* child : statement->children()) holds |= mark_holders(child);
    if (holds) holders_.insert(statement);
    return holds;
  }

  void refuse(const std::string& subject, const Stmt& cause) {
    if (!obstacle_) obstacle_ = finding_at(Problem::Unsupported, {}, subject, cause.getBeginLoc());
  }

  PlainCode& add(const Position& position) {
    PlainCode& code = scope_.plain.emplace_back();
    code.form = position.form;
    code.span = position.span;
    code.fragment.enclosing = function_.function;
    return code;
  }

  // Code that no task can precede needs no wait.
  PlainCode* add_wait(const Position& position, std::vector<Stmt*> statements) {
    llvm::erase_if(statements, [](const Stmt* each) {
      return each == nullptr || isa<clang::NullStmt, clang::BreakStmt, clang::ContinueStmt>(each);
    });
    if (statements.empty() || (reached_.empty() && loops_ == 0)) return nullptr;
    PlainCode& code = add(position);
    code.waits_for_all = llvm::any_of(statements, calls_sync);
    code.has_handler = llvm::any_of(statements, holds_try);
    code.fragment.statements = std::move(statements);
    return &code;
  }

  void add_condition(clang::Expr* expression, unsigned depth) {
    if (expression == nullptr) return;
    add_wait({Wait::Form::Condition,
              {expression->getBeginLoc(), {expression->getEndLoc(), false}, depth}},
             {expression});
  }

  // Returns the guards that it adds.
  std::span<PlainCode> add_guards(const Stmt* statement, const Position& position) {
    const std::size_t first = scope_.plain.size();
    if (const auto* declarations = llvm::dyn_cast_or_null<clang::DeclStmt>(statement)) {
      for (const clang::Decl* each : declarations->decls()) {
        const auto* variable = dyn_cast<clang::VarDecl>(each);
        if (variable != nullptr && variable->hasLocalStorage()) add_guard(*variable, position);
      }
    }
    return std::span(scope_.plain).subspan(first);
  }

  void add_guard(const clang::VarDecl& variable, const Position& position) {
    const auto guard = [&](const clang::ValueDecl& object, const std::string& name,
                           bool waits_for_all) {
      PlainCode& code = add(position);
      code.dying = name;
      code.fragment.dying = &object;
      code.waits_for_all = waits_for_all;
    };
    const auto may_be_used = [&](const clang::ValueDecl* object) {
      return function_.uses.of(object).lent || in_tasks_.of(object).named;
    };
    std::vector<const clang::Expr*> temporaries;
    add_temporaries(variable.getInit(), variable, temporaries);
    const clang::QualType type = variable.getType().getNonReferenceType();
    if (variable.getType()->isReferenceType() && temporaries.empty()) return;
    const bool is_whole =
        temporaries.empty() ||
        (temporaries.size() == 1 && variable.getType()->isReferenceType() &&
         variable.getASTContext().hasSameUnqualifiedType(temporaries[0]->getType(), type));
    const bool is_simple = temporaries.empty() && !type.isDestructedType() && !variable.hasAttrs();
    if (const auto* parts = dyn_cast<clang::DecompositionDecl>(&variable)) {
      for (const clang::BindingDecl* part : parts->bindings()) {
        if (!is_simple || may_be_used(part))
          guard(*part, part->getNameAsString(), type.isDestructedType() || !is_whole);
      }
    } else if (!is_simple || may_be_used(&variable)) {
      guard(variable, variable.isImplicit() ? range_name(variable) : variable.getNameAsString(),
            !is_whole || variable.hasAttr<clang::CleanupAttr>());
    }
  }

  void visit(Stmt& statement, const Position& position) {
    const unsigned depth = position.span.depth;
    if (auto* label = dyn_cast<clang::SwitchCase>(&statement)) {
      if (position.form != Wait::Form::After) refuse("a switch without braces", statement);
      return visit(*label->getSubStmt(), after({label->getColonLoc(), false}, depth));
    }
    if (Site* task = task_at(statement)) return visit_task(*task, position);
    if (!holders_.contains(&statement)) return visit_plain(statement, position);
    if (auto* block = dyn_cast<clang::CompoundStmt>(&statement))
      return visit_block(*block, depth + 1);
    if (auto* attributed = dyn_cast<clang::AttributedStmt>(&statement))
      return visit(*attributed->getSubStmt(), position);
    if (auto* branch = dyn_cast<clang::IfStmt>(&statement)) {
      return visit_choice(position, {branch->getInit(), branch->getConditionVariableDeclStmt()},
                          branch->isConstexpr() ? nullptr : branch->getCond(),
                          {branch->getThen(), branch->getElse()});
    }
    if (auto* choice = dyn_cast<clang::SwitchStmt>(&statement)) {
      return visit_choice(position, {choice->getInit(), choice->getConditionVariableDeclStmt()},
                          choice->getCond(), {choice->getBody()});
    }
    if (auto* range = dyn_cast<clang::CXXForRangeStmt>(&statement))
      return visit_range_loop(*range, position);
    if (auto* loop = dyn_cast<clang::ForStmt>(&statement); loop && !loop->getConditionVariable()) {
      add_wait(position, {loop->getInit()});
      add_guards(loop->getInit(), around(*loop->getBody(), depth + 1));
      return visit_loop({loop->getCond(), loop->getInc()}, *loop->getBody(), depth + 1);
    }
    if (auto* loop = dyn_cast<clang::WhileStmt>(&statement)) return visit_while(*loop, depth + 1);
    if (auto* loop = dyn_cast<clang::DoStmt>(&statement))
      return visit_loop({loop->getCond()}, *loop->getBody(), depth + 1);
    visit_plain(statement, position);
  }

  void visit_plain(Stmt& statement, const Position& position) {
    if (const Stmt* label = find_open_case(&statement))
      refuse("a 'case' inside another statement", *label);
    add_wait(position, {&statement});
  }

  void visit_task(Site& task, const Position& position) {
    const Prefix* priority = task.clause(Keyword::Priority);
    if (priority != nullptr) add_wait(position, {priority->marker->getArg(0)});
    reached_.insert(&task);
    task.repeats = loops_ > 0;
  }

  void visit_block(clang::CompoundStmt& block, unsigned depth) {
    const bool has_cases =
        llvm::any_of(block.body(), [](const Stmt* each) { return isa<clang::SwitchCase>(each); });
    End previous{block.getLBracLoc(), false};
    for (Stmt* each : block.body()) {
      visit(*each, after(previous, depth));
      previous = span_of(*each, depth).last;
      const Stmt* bare = each;
      while (const auto* label = dyn_cast<clang::SwitchCase>(bare)) bare = label->getSubStmt();
      // A `case` could jump past a guard.
      for (PlainCode& guard : add_guards(bare, after(previous, depth)))
        guard.cannot_stand_here = has_cases;
    }
  }

  // A variable of a statement's head is guarded in its branches, the only places with tasks.
  void visit_choice(const Position& position, std::vector<Stmt*> declarations,
                    clang::Expr* condition, const std::vector<Stmt*>& branches) {
    const unsigned depth = position.span.depth + 1;
    add_wait(position, {declarations[0], declarations[1], condition});
    for (Stmt* branch : branches) {
      if (branch == nullptr) continue;
      for (const Stmt* each : declarations) {
        for (PlainCode& guard : add_guards(each, around(*branch, depth)))
          guard.cannot_stand_here = find_open_case(branch) != nullptr;
      }
      visit(*branch, around(*branch, depth));
    }
  }

  void visit_loop(const std::vector<clang::Expr*>& head, Stmt& body, unsigned depth) {
    ++loops_;
    for (clang::Expr* each : head) add_condition(each, depth);
    visit(body, around(body, depth));
    --loops_;
  }

  void visit_while(clang::WhileStmt& loop, unsigned depth) {
    clang::VarDecl* variable = loop.getConditionVariable();
    if (variable != nullptr && (variable->getInitStyle() != clang::VarDecl::CInit ||
                                !variable->getType()->isScalarType())) {
      refuse("a 'while' that declares an object", loop);
    }
    add_guards(loop.getConditionVariableDeclStmt(), around(*loop.getBody(), depth));
    visit_loop({variable ? variable->getInit() : loop.getCond()}, *loop.getBody(), depth);
  }

  // No wait can stand inside the head, so each iteration ends by waiting for all that the head
  // uses.
  void visit_range_loop(clang::CXXForRangeStmt& loop, const Position& position) {
    const Fragment::Head head{loop.getCond(), loop.getInc(), loop.getLoopVarStmt()};
    const Position body = around(*loop.getBody(), position.span.depth + 1);
    if (PlainCode* start = add_wait(position, {loop.getInit(), loop.getRangeStmt(),
                                               loop.getBeginStmt(), loop.getEndStmt()})) {
      start->fragment.head = head;
    }
    const auto of_range = [&](PlainCode& guard) {
      guard.range_loop = &loop;
      guard.range_loop_span = span_of(loop, position.span.depth);
      guard.cannot_stand_here = loop.getInit() != nullptr;
    };
    for (PlainCode& guard : add_guards(loop.getRangeStmt(), around(loop, position.span.depth))) {
      of_range(guard);
      guard.ends_range = true;
    }
    PlainCode& next = add(body);
    next.dying = range_name(*llvm::cast<clang::VarDecl>(loop.getRangeStmt()->getSingleDecl()));
    next.fragment.statements = {loop.getBeginStmt(), loop.getEndStmt()};
    next.fragment.head = head;
    of_range(next);
    add_guards(loop.getInit(), body);
    add_guards(loop.getLoopVarStmt(), body);
    visit_loop({}, *loop.getBody(), body.span.depth);
  }

  ScopeSite& scope_;
  const FunctionSites& function_;
  Uses in_tasks_;
  llvm::SmallPtrSet<const Stmt*, 16> holders_;
  llvm::SmallPtrSet<const Site*, 8> reached_;
  unsigned loops_ = 0;
  std::optional<Finding> obstacle_;
};

}  // namespace

void find_plain_code(ScopeSite& scope, const FunctionSites& function) {
  Search(scope, function).run();
}

}  // namespace svs::analysis
