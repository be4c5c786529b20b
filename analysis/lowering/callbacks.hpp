// Finds what the user's own code can do when a library function calls it back.
#pragma once

#include <set>

#include "analysis/lowering/flatten.hpp"
#include "analysis/lowering/models.hpp"
#include "analysis/lowering/prepare.hpp"

namespace svs::analysis {

class CallbackFinder {
 public:
  CallbackFinder(Shapes& shapes, const Preparation& preparation, Flattener& flattener,
                 bool strict_aliasing)
      : shapes_(shapes),
        preparation_(preparation),
        flattener_(flattener),
        strict_aliasing_(strict_aliasing) {}

  // Flattening erases the calls, so who calls whom is noted first.
  void index(llvm::Module& module);
  Callbacks of(llvm::Function& start);

 private:
  void add_references(const llvm::Function& from, llvm::Value* operand);
  bool evaluates_users_defaults(const clang::FunctionDecl& function);
  bool is_contained(llvm::Function& function);

  Shapes& shapes_;
  const Preparation& preparation_;
  Flattener& flattener_;
  bool strict_aliasing_;
  std::map<const llvm::Function*, std::set<llvm::Function*>> references_;
  std::set<std::pair<const llvm::Function*, const llvm::GlobalVariable*>> seen_tables_;
  llvm::DenseMap<const llvm::Function*, Callbacks> callbacks_;
  llvm::DenseMap<const llvm::Function*, bool> contained_;
  llvm::DenseMap<const clang::FunctionDecl*, bool> with_defaults_;
};

}  // namespace svs::analysis
