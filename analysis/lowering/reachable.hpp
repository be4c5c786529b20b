// The declarations that some statements can lead to. Only these are given to the code generator,
// which matters where headers come from a precompiled preamble. One that is missed has no body,
// and so an unknown effect.
#pragma once

#include <clang/AST/Type.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/ADT/SmallPtrSet.h>

#include <functional>
#include <vector>

namespace clang {
class CXXMethodDecl;
class CXXRecordDecl;
class FunctionDecl;
class Stmt;
class ValueDecl;
}  // namespace clang

namespace svs::analysis {

class Reachable {
 public:
  // The polymorphic classes of the user's own code.
  Reachable(std::vector<const clang::CXXRecordDecl*> classes,
            std::function<void(const clang::FunctionDecl&)> need_body)
      : classes_(std::move(classes)), need_body_(std::move(need_body)) {}

  void add(const clang::Stmt* statement);
  void add(const clang::ValueDecl* declaration);
  void add_destructor(clang::QualType type);

  // Functions with bodies, and constants with initialisers.
  const llvm::SetVector<const clang::ValueDecl*>& finish();

  [[nodiscard]] const std::vector<const clang::CXXRecordDecl*>& classes() const { return classes_; }

  // A class that an object may have, and the function that a virtual call then runs.
  struct Overrider {
    const clang::CXXRecordDecl* type;
    const clang::CXXMethodDecl* method;
  };
  // Only those that start at the same address as the method's own class.
  [[nodiscard]] std::vector<Overrider> overriders(const clang::CXXMethodDecl& method) const;

 private:
  void add_function(const clang::FunctionDecl& function);
  void add_members(const clang::CXXRecordDecl& record);

  std::vector<const clang::CXXRecordDecl*> classes_;
  llvm::SetVector<const clang::ValueDecl*> found_;
  llvm::SmallPtrSet<const void*, 32> seen_;
  std::size_t expanded_ = 0;
  std::function<void(const clang::FunctionDecl&)> need_body_;  // see Options
};

}  // namespace svs::analysis
