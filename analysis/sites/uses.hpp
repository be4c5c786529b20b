// How a statement uses the variables that it names.
#pragma once

#include <llvm/ADT/DenseMap.h>

namespace clang {
class Stmt;
class ValueDecl;
}  // namespace clang

namespace svs::analysis {

struct Use {
  bool named = false;
  bool modified = false;  // by assignment, or possibly through a reference that was taken
  bool lent = false;      // a pointer or reference to it may be kept
};

class Uses {
 public:
  explicit Uses(const clang::Stmt* statement = nullptr) { add(statement); }

  void add(const clang::Stmt* statement);
  void add_initializer(const clang::Stmt* initializer);  // which may bind a reference
  [[nodiscard]] Use of(const clang::ValueDecl* variable) const { return uses_.lookup(variable); }
  [[nodiscard]] const llvm::DenseMap<const clang::ValueDecl*, Use>& all() const { return uses_; }

 private:
  void visit(const clang::Stmt* statement, Use use);

  llvm::DenseMap<const clang::ValueDecl*, Use> uses_;
};

}  // namespace svs::analysis
