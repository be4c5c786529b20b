#include "analysis/sites/jumps.hpp"

#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <llvm/ADT/SmallPtrSet.h>

namespace svs::analysis {
namespace {

using clang::Stmt;
using llvm::isa;

// Calls `act` on each statement, and looks inside it if that returns true.
void for_each(const Stmt* statement, llvm::function_ref<bool(const Stmt&)> act) {
  if (statement == nullptr || isa<clang::LambdaExpr>(statement) || !act(*statement)) return;
  for (const Stmt* child : statement->children()) for_each(child, act);
}

bool is_loop(const Stmt& statement) {
  return isa<clang::ForStmt, clang::CXXForRangeStmt, clang::WhileStmt, clang::DoStmt>(statement);
}

// A jump out of an inner task is that task's error.
bool is_task(const Stmt& statement) {
  const std::optional<Prefix> prefix = prefix_of(&statement);
  return prefix && prefix->keyword == Keyword::Task;
}

}  // namespace

const Stmt* find_goto(const Stmt* statement) {
  const Stmt* found = nullptr;
  for_each(statement, [&](const Stmt& each) {
    if (isa<clang::GotoStmt, clang::IndirectGotoStmt>(each)) found = &each;
    return !is_task(each);
  });
  return found;
}

const Stmt* find_open_case(const Stmt* statement) {
  const Stmt* found = nullptr;
  for_each(statement, [&](const Stmt& each) {
    if (isa<clang::SwitchCase>(each) && found == nullptr) found = &each;
    return !isa<clang::SwitchStmt>(each) && !is_task(each);
  });
  return found;
}

void check_jumps(const Site& site, const Stmt& function, std::vector<Finding>& errors) {
  const auto report = [&](Problem problem, const Stmt& jump, const char* word) {
    errors.push_back(finding_at(problem, jump.getBeginLoc(), word, site.task.location()));
  };
  llvm::SmallPtrSet<const Stmt*, 4> labels;
  for_each(site.body, [&](const Stmt& each) {
    return !isa<clang::LabelStmt>(each) || labels.insert(&each).second;
  });
  const auto enters = [&](const Stmt& each) {
    const auto* jump = llvm::dyn_cast<clang::GotoStmt>(&each);
    return jump && labels.contains(jump->getLabel()->getStmt());
  };

  for_each(site.body, [&](const Stmt& each) {
    if (isa<clang::ReturnStmt>(each)) report(Problem::JumpOutOfTask, each, "return");
    if (isa<clang::CoreturnStmt>(each)) report(Problem::JumpOutOfTask, each, "co_return");
    if (isa<clang::CoroutineSuspendExpr>(each))
      report(Problem::JumpOutOfTask, each, isa<clang::CoyieldExpr>(each) ? "co_yield" : "co_await");
    if (isa<clang::GotoStmt, clang::IndirectGotoStmt>(each) && !enters(each))
      report(Problem::JumpOutOfTask, each, "goto");
    return !is_task(each) && !isa<clang::CoroutineSuspendExpr>(each);
  });
  for_each(site.body, [&](const Stmt& each) {
    if (isa<clang::BreakStmt>(each)) report(Problem::JumpOutOfTask, each, "break");
    return !is_loop(each) && !isa<clang::SwitchStmt>(each) && !is_task(each);
  });
  for_each(site.loop ? nullptr : site.body, [&](const Stmt& each) {
    if (isa<clang::ContinueStmt>(each)) report(Problem::JumpOutOfTask, each, "continue");
    return !is_loop(each) && !is_task(each);
  });
  for_each(labels.empty() ? nullptr : &function, [&](const Stmt& each) {
    if (enters(each)) report(Problem::JumpIntoTask, each, "goto");
    return &each != site.body;
  });
  if (const Stmt* label = find_open_case(site.body)) report(Problem::JumpIntoTask, *label, "case");
}

}  // namespace svs::analysis
