// Leads from an instruction back to the user's own words.
#pragma once

#include <llvm/ADT/StringMap.h>

#include <map>
#include <set>
#include <tuple>

#include "analysis/lowering/evaluation_order.hpp"
#include "analysis/report.hpp"

namespace clang {
class ASTContext;
class Expr;
class Stmt;
}  // namespace clang
namespace llvm {
class DILocation;
class Instruction;
}  // namespace llvm

namespace svs::analysis {

struct Origin {
  const clang::Expr* expression = nullptr;  // the innermost one in the user's code, if any
  clang::SourceLocation location;
  std::vector<Call> calls;  // that lead to it, outermost first
};

class SourceIndex {
 public:
  explicit SourceIndex(clang::ASTContext& ast) : ast_(ast) {}

  // No origin lies in a system header.
  void add(const clang::Stmt* statement);

  [[nodiscard]] Origin origin_of(const llvm::Instruction& instruction) const;
  // Whether the instruction's result depends on the order in which a compiler evaluates operands.
  [[nodiscard]] Order order_of(const llvm::Instruction& instruction) const;
  // Whether it lies in an operand that a compiler may put after another, which changes an object.
  [[nodiscard]] bool may_be_overtaken(const llvm::Instruction& instruction) const;

  // The object that an expression reads or changes, as the user wrote it; or the container that it
  // takes that object from.
  [[nodiscard]] std::string object_text(const clang::Expr* expression, bool is_written,
                                        bool wants_container) const;
  [[nodiscard]] std::string text(const clang::Stmt& statement) const;

 private:
  using Key = std::tuple<unsigned, unsigned, std::string>;  // line, column, file name

  [[nodiscard]] Key key_of(clang::SourceLocation location) const;
  static Key key_of(const llvm::DILocation& location);
  void add_expressions(const clang::Stmt* statement);
  void add_overtaken(const clang::Stmt* operand);
  // `in_pure_expression`: one that encloses the statement is known to change nothing.
  void add_orders(const clang::Stmt* statement, Order least, bool in_pure_expression);

  clang::ASTContext& ast_;
  std::set<const clang::Stmt*> added_;
  std::map<Key, const clang::Expr*> expressions_;
  EvaluationOrder order_;
  std::map<Key, Order> unordered_;
  std::set<Key> overtaken_;
};

}  // namespace svs::analysis
