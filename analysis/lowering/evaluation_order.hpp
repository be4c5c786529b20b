// C++ leaves the order of a call's arguments open, and GCC's differs from Clang's. An inspector is
// made from Clang's order and a task may be built by GCC, so a value that depends on it is unknown.
#pragma once

#include <cstdint>
#include <map>
#include <vector>

namespace clang {
class CallExpr;
class Expr;
class FunctionDecl;
class Stmt;
class ValueDecl;
}  // namespace clang

namespace svs::analysis {

enum class Order : std::uint8_t {
  Free,
  MayMatter,  // another operand is handed the same object, and is allowed to change it
  Matters,    // it is seen to change it
};

class EvaluationOrder {
 public:
  // Whether any part of the expression may change an object. If not, no order within it matters.
  bool may_change_objects(const clang::Expr& expression);

  // The parts of the operands of `expression` that use an object which another operand changes, as
  // in `f(next(state), next(state))`.
  std::vector<std::pair<const clang::Expr*, Order>> dependent_operands(
      const clang::Expr& expression);

  // The operands before the last one that changes an object. If one of them throws, that change
  // may have been made all the same.
  std::vector<const clang::Expr*> overtaken_operands(const clang::Expr& expression);

 private:
  // A field stands for that field of every object, and a pointer for what it points to.
  struct Mention {
    const clang::ValueDecl* object;
    const clang::Expr* where;
    Order change;
  };
  using Mentions = std::vector<Mention>;
  // In a called function, what its own variables hold is of no interest.
  enum class Within : bool { Operand, Callee };

  void add_mentions(const clang::Stmt* statement, Within within, Mentions& found);
  void add_callee(const clang::CallExpr& call, Within within, Mentions& found);
  const Mentions& mentions_of(const clang::FunctionDecl& function);

  std::map<const clang::FunctionDecl*, Mentions> functions_;
  unsigned depth_ = 0;
};

}  // namespace svs::analysis
