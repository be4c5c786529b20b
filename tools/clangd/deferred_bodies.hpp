// clangd skips the function bodies in headers, and so never instantiates them. The analysis needs
// them parsed, but instantiating them makes an edit several times slower. So they are held back,
// and made only for an edit that is analyzed, in its child process.
#pragma once

#include <clang/Basic/SourceLocation.h>

#include <utility>
#include <vector>

namespace clang {
class FunctionDecl;
class Scope;
class Sema;
}  // namespace clang

namespace svs::plugin {

class DeferredBodies {
 public:
  explicit DeferredBodies(clang::Sema& sema) : sema_(sema) {}

  // Takes the preamble's templates off Sema's queue. Call it after each top-level declaration.
  void hold_back();

  // Instantiates all that may hold a task: everything but the standard library and SvS's own.
  void release();

  // After release(), for a function that a task reaches.
  void instantiate(const clang::FunctionDecl& function);

 private:
  clang::Sema& sema_;
  clang::Scope* file_scope_ = nullptr;
  std::vector<std::pair<clang::FunctionDecl*, clang::SourceLocation>> held_;
  bool released_ = false;
};

}  // namespace svs::plugin
