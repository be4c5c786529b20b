#include "analysis/sites/reductions.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>

#include <set>

#include "analysis/lowering/shapes.hpp"
#include "analysis/sites/uses.hpp"

namespace svs::analysis {
namespace {

using clang::Expr;
using clang::Stmt;
using llvm::dyn_cast;
using llvm::isa;

// A variable or `this` (null), then fields; a null after the first entry follows a pointer.
using Path = std::vector<const clang::ValueDecl*>;

std::optional<Path> path_of(const Expr* expression) {
  expression = expression->IgnoreParenImpCasts();
  if (const auto* name = dyn_cast<clang::DeclRefExpr>(expression)) {
    return isa<clang::VarDecl>(name->getDecl()) ? std::optional(Path{name->getDecl()})
                                                : std::nullopt;
  }
  const auto through = [](const Expr* pointer) -> std::optional<Path> {
    if (isa<clang::CXXThisExpr>(pointer->IgnoreParenImpCasts())) return Path{nullptr};
    const auto* name = dyn_cast<clang::DeclRefExpr>(pointer->IgnoreParenImpCasts());
    if (name == nullptr || !name->getType()->isPointerType()) return {};
    return Path{name->getDecl(), nullptr};
  };
  if (const auto* unary = dyn_cast<clang::UnaryOperator>(expression);
      unary && unary->getOpcode() == clang::UO_Deref) {
    return through(unary->getSubExpr());
  }
  const auto* member = dyn_cast<clang::MemberExpr>(expression);
  const auto* field = member ? dyn_cast<clang::FieldDecl>(member->getMemberDecl()) : nullptr;
  if (field == nullptr || field->isBitField() || field->getType()->isReferenceType()) return {};
  std::optional<Path> path =
      member->isArrow() ? through(member->getBase()) : path_of(member->getBase());
  if (path) path->push_back(field);
  return path;
}

// One statement that updates a variable, and the operands of it that are something else.
struct Update {
  const char* operation = nullptr;
  std::vector<Expr*> uses;
  std::vector<Expr*> others;
};

class Matcher {
 public:
  explicit Matcher(const clang::ASTContext& ast) : ast_(ast) {}

  Update match(Stmt& statement) const {
    if (auto* branch = dyn_cast<clang::IfStmt>(&statement)) return match_branch(*branch);
    auto* expression = dyn_cast<Expr>(&statement);
    if (expression == nullptr) return {};
    expression = expression->IgnoreImplicit()->IgnoreParens();
    if (auto* unary = dyn_cast<clang::UnaryOperator>(expression);
        unary && unary->isIncrementDecrementOp()) {
      return {"sum", {unary->getSubExpr()}, {}};
    }
    auto* assignment = dyn_cast<clang::BinaryOperator>(expression);
    if (assignment == nullptr || !assignment->isAssignmentOp()) return {};
    if (!assignment->isCompoundAssignmentOp())
      return match_assignment(*assignment->getLHS(), *assignment->getRHS());
    if (!is_integer(*assignment->getRHS())) return {};
    const auto opcode = clang::BinaryOperator::getOpForCompoundAssignment(assignment->getOpcode());
    return {operation_of(opcode, *assignment->getLHS(), *assignment->getRHS()),
            {assignment->getLHS()},
            {assignment->getRHS()}};
  }

 private:
  static bool is_integer(const Expr& value) {
    return value.getType()->isIntegralOrUnscopedEnumerationType();
  }
  static bool is_same(const Expr& a, const Expr& b) {
    return path_of(&a) && path_of(&a) == path_of(&b);
  }

  static const char* operation_of(clang::BinaryOperatorKind opcode, const Expr& variable,
                                  const Expr& operand) {
    // A bool does not wrap around as the other integers do.
    const bool is_flag = variable.getType()->isBooleanType();
    if (is_flag && !operand.IgnoreParenImpCasts()->getType()->isBooleanType()) return nullptr;
    switch (opcode) {
      case clang::BO_Add:
      case clang::BO_Sub:
        return is_flag ? nullptr : "sum";
      case clang::BO_Mul:
        return is_flag ? nullptr : "product";
      case clang::BO_And:
        return "all_bits";
      case clang::BO_Or:
        return "any_bits";
      case clang::BO_Xor:
        return "odd_bits";
      default:
        return nullptr;
    }
  }

  bool has_type_of(const Expr& value, const Expr& variable) const {
    return ast_.hasSameUnqualifiedType(value.IgnoreParenImpCasts()->getType(), variable.getType());
  }

  // Both evaluations give the same value: the second is skipped or not by the variable's value.
  bool is_repeated(const Expr& a, const Expr& b) const {
    llvm::FoldingSetNodeID first;
    llvm::FoldingSetNodeID second;
    a.IgnoreParenImpCasts()->Profile(first, ast_, true);
    b.IgnoreParenImpCasts()->Profile(second, ast_, true);
    return first == second && is_effect_free(&a);
  }

  bool is_effect_free(const Stmt* statement) const {
    if (const auto* call = dyn_cast<clang::CallExpr>(statement)) {
      const clang::FunctionDecl* callee = call->getDirectCallee();
      const auto* method = llvm::dyn_cast_or_null<clang::CXXMethodDecl>(callee);
      const bool looks_up = method && is_standard(*method) &&
                            (plain_name(*method) == "size" ||
                             (method->getOverloadedOperator() == clang::OO_Subscript &&
                              !plain_name(*method->getParent()).ends_with("map")));
      if (!looks_up) return false;
    } else if (statement->children().empty() ||
               isa<clang::CXXConstructExpr, clang::CXXNewExpr, clang::StmtExpr, clang::LambdaExpr>(
                   statement)) {
      return isa<Expr>(statement) && !llvm::cast<Expr>(statement)->HasSideEffects(ast_);
    } else if (llvm::cast<Expr>(statement)->HasSideEffects(ast_, false)) {
      return false;
    }
    return llvm::all_of(statement->children(),
                        [&](const Stmt* child) { return is_effect_free(child); });
  }

  // Whether it does no harm to evaluate a test that the sequential loop would skip. `text[i] != 0`
  // does, where an earlier iteration has found the end of the text.
  static bool is_harmless(const Expr& test) {
    const Expr* bare = test.IgnoreParenImpCasts();
    if (const auto* binary = dyn_cast<clang::BinaryOperator>(bare)) {
      return (binary->isComparisonOp() || binary->isLogicalOp() || binary->isBitwiseOp()) &&
             is_harmless(*binary->getLHS()) && is_harmless(*binary->getRHS());
    }
    if (const auto* unary = dyn_cast<clang::UnaryOperator>(bare))
      return unary->getOpcode() == clang::UO_LNot && is_harmless(*unary->getSubExpr());
    if (bare->getType().isVolatileQualified()) return false;
    if (const auto* member = dyn_cast<clang::MemberExpr>(bare))
      return !member->isArrow() && is_harmless(*member->getBase());
    return isa<clang::DeclRefExpr, clang::IntegerLiteral, clang::FloatingLiteral,
               clang::CharacterLiteral, clang::CXXNullPtrLiteralExpr>(bare);
  }

  static Update match_logical(Expr& flag, clang::BinaryOperator& binary) {
    const bool comes_first = is_same(*binary.getLHS(), flag);
    Expr* own = comes_first ? binary.getLHS() : binary.getRHS();
    Expr* other = comes_first ? binary.getRHS() : binary.getLHS();
    if (!flag.getType()->isBooleanType() || !is_same(*own, flag) ||
        (comes_first && !is_harmless(*other)))
      return {};
    return {binary.getOpcode() == clang::BO_LAnd ? "all_bits" : "any_bits", {&flag, own}, {other}};
  }

  // `variable` takes `taken` where `test` holds.
  Update match_extreme(Expr& test, Expr& variable, Expr& taken, bool holds) const {
    auto* comparison = dyn_cast<clang::BinaryOperator>(test.IgnoreImplicit()->IgnoreParens());
    if (comparison == nullptr || !comparison->isRelationalOp() || !has_type_of(taken, variable))
      return {};
    const bool on_left = is_same(*comparison->getLHS(), variable);
    Expr* own = on_left ? comparison->getLHS() : comparison->getRHS();
    Expr* other = on_left ? comparison->getRHS() : comparison->getLHS();
    if (!is_same(*own, variable) || !is_repeated(*other, taken)) return {};
    const bool less =
        comparison->getOpcode() == clang::BO_LT || comparison->getOpcode() == clang::BO_LE;
    return {(less == on_left) == holds ? "greatest" : "least", {&variable, own}, {other, &taken}};
  }

  Update match_branch(clang::IfStmt& branch) const {
    if (branch.getElse() || branch.getInit() || branch.getConditionVariable() ||
        branch.getCond() == nullptr)
      return {};
    Stmt* then = branch.getThen();
    if (auto* block = dyn_cast<clang::CompoundStmt>(then); block && block->size() == 1)
      then = block->body_front();
    auto* value = dyn_cast<Expr>(then);
    auto* assignment = value ? dyn_cast<clang::BinaryOperator>(value->IgnoreImplicit()) : nullptr;
    if (assignment == nullptr || assignment->getOpcode() != clang::BO_Assign) return {};
    return match_extreme(*branch.getCond(), *assignment->getLHS(), *assignment->getRHS(), true);
  }

  Update match_assignment(Expr& variable, Expr& assigned) const {
    Expr* value = assigned.IgnoreParenImpCasts();
    if (const auto* flag = dyn_cast<clang::CXXBoolLiteralExpr>(value);
        flag && variable.getType()->isBooleanType()) {
      return {flag->getValue() ? "any_bits" : "all_bits", {&variable}, {}};
    }
    if (auto* choice = dyn_cast<clang::ConditionalOperator>(value)) {
      const bool keeps_if = is_same(*choice->getTrueExpr(), variable);
      Expr* kept = keeps_if ? choice->getTrueExpr() : choice->getFalseExpr();
      if (!is_same(*kept, variable)) return {};
      Update update =
          match_extreme(*choice->getCond(), variable,
                        keeps_if ? *choice->getFalseExpr() : *choice->getTrueExpr(), !keeps_if);
      update.uses.push_back(kept);
      return update;
    }
    if (auto* binary = dyn_cast<clang::BinaryOperator>(value); binary && binary->isLogicalOp())
      return match_logical(variable, *binary);
    const auto with_operands = [&](const char* operation, Expr* a, Expr* b,
                                   bool commutes) -> Update {
      if (commutes && !is_same(*a, variable)) std::swap(a, b);
      return is_same(*a, variable) && is_integer(*b) ? Update{operation, {&variable, a}, {b}}
                                                     : Update{};
    };
    if (auto* binary = dyn_cast<clang::BinaryOperator>(value);
        binary && !variable.getType()->isBooleanType()) {
      return with_operands(operation_of(binary->getOpcode(), variable, variable), binary->getLHS(),
                           binary->getRHS(), binary->getOpcode() != clang::BO_Sub);
    }
    auto* call = dyn_cast<clang::CallExpr>(value);
    const clang::FunctionDecl* callee =
        call && call->getNumArgs() == 2 ? call->getDirectCallee() : nullptr;
    if (callee == nullptr || !is_standard(*callee) || !has_type_of(*call, variable)) return {};
    const char* operation = plain_name(*callee) == "min"   ? "least"
                            : plain_name(*callee) == "max" ? "greatest"
                                                           : nullptr;
    return with_operands(operation, call->getArg(0), call->getArg(1), true);
  }

  const clang::ASTContext& ast_;
};

class Search {
 public:
  explicit Search(const clang::ASTContext& ast) : matcher_(ast) {}

  void visit(Stmt* statement, bool is_discarded) {
    if (statement == nullptr) return;
    if (const auto* declarations = dyn_cast<clang::DeclStmt>(statement)) {
      for (const clang::Decl* each : declarations->decls()) inner.insert(each);
    }
    Update update = is_discarded ? matcher_.match(*statement) : Update{};
    const std::optional<Path> path = update.operation ? path_of(update.uses.front()) : std::nullopt;
    if (path) {
      auto known = llvm::find_if(found, [&](const auto& each) { return each.first == *path; });
      if (known == found.end()) known = found.insert(known, {*path, {update.operation, {}}});
      if (known->second.operation != update.operation) read.insert(*path);
      for (Expr* each : update.uses) known->second.uses.push_back(each->IgnoreParenImpCasts());
      for (Expr* each : update.others) visit(each, false);
      return;
    }
    const auto* expression = dyn_cast<Expr>(statement);
    if (const std::optional<Path> named = expression ? path_of(expression) : std::nullopt)
      read.insert(*named);
    for (Stmt* child : statement->children())
      visit(child, discards(*statement, child, is_discarded) && !in_lambda(statement));
  }

  std::vector<std::pair<Path, FoundReduction>> found;
  std::set<Path> read;
  std::set<const clang::Decl*> inner;

 private:
  bool in_lambda(Stmt* statement) {
    if (!isa<clang::LambdaExpr, clang::StmtExpr>(statement)) return false;
    // Whatever a lambda names, it names when it is called.
    for (std::vector<Stmt*> pending{statement}; !pending.empty();) {
      Stmt* next = pending.back();
      pending.pop_back();
      if (next == nullptr) continue;
      if (const auto named = isa<Expr>(next) ? path_of(llvm::cast<Expr>(next)) : std::nullopt)
        read.insert(*named);
      llvm::append_range(pending, next->children());
    }
    return true;
  }

  static bool discards(const Stmt& parent, const Stmt* child, bool is_discarded) {
    if (const auto* branch = dyn_cast<clang::IfStmt>(&parent)) return child != branch->getCond();
    if (const auto* loop = dyn_cast<clang::ForStmt>(&parent)) return child != loop->getCond();
    if (const auto* loop = dyn_cast<clang::WhileStmt>(&parent)) return child == loop->getBody();
    if (const auto* loop = dyn_cast<clang::DoStmt>(&parent)) return child == loop->getBody();
    if (const auto* loop = dyn_cast<clang::CXXForRangeStmt>(&parent))
      return child == loop->getBody();
    if (const auto* label = dyn_cast<clang::SwitchCase>(&parent))
      return child == label->getSubStmt();
    if (const auto* comma = dyn_cast<clang::BinaryOperator>(&parent))
      return comma->isCommaOp() && is_discarded;
    return isa<clang::CompoundStmt, clang::AttributedStmt>(parent) ||
           (isa<clang::FullExpr>(parent) && is_discarded);
  }

  Matcher matcher_;
};

}  // namespace

std::vector<FoundReduction> find_reductions(Stmt& loop, Stmt& body, const clang::VarDecl* cursor,
                                            const Uses& in_function, const clang::ASTContext& ast) {
  Search search(ast);
  for (Stmt* part : loop.children()) search.visit(part, part == &body);
  const Uses in_loop(&loop);
  std::vector<FoundReduction> reductions;
  for (auto& [path, reduction] : search.found) {
    const clang::QualType type = reduction.uses.front()->getType();
    const auto* root = llvm::cast_or_null<clang::VarDecl>(path.front());
    if (!type->isIntegerType() || type->isEnumeralType() || type.isVolatileQualified() ||
        size_in_bytes(ast, type) > 8)
      continue;
    if (search.read.contains(path) || search.inner.contains(root) ||
        (root && (root == cursor || root->getTLSKind() != clang::VarDecl::TLS_None)))
      continue;
    const bool follows_pointer = path.size() > 1 && path[1] == nullptr;
    if (follows_pointer && (!root->hasLocalStorage() || root->getType()->isReferenceType() ||
                            in_function.of(root).lent || in_loop.of(root).modified))
      continue;
    reductions.push_back(std::move(reduction));
  }
  return reductions;
}

}  // namespace svs::analysis
