// Changes to the AST that make Clang generate all that any compiler might do.
//
// - Placement new may change the type of its storage, so it counts as a write of any type.
// - Adjacent bit-fields are one memory location, however a compiler divides them into words.
// - A compiler need not build a returned variable in the result's place.
#pragma once

#include <llvm/ADT/SmallPtrSet.h>

#include <cstdint>
#include <functional>
#include <vector>

namespace clang {
class ASTContext;
class CXXNewExpr;
class Expr;
class FunctionDecl;
class MemberExpr;
class Stmt;
}  // namespace clang

namespace svs::analysis {

// (pointer, offset, size, count) gives the pointer, and stands for a write that changes no value.
inline constexpr const char* rewrite_symbol = "svs_rewrite_bytes";

class Amendments {
 public:
  explicit Amendments(clang::ASTContext& ast) : ast_(ast) {}
  Amendments(const Amendments&) = delete;
  Amendments& operator=(const Amendments&) = delete;
  ~Amendments() { undo(); }

  void amend(const clang::FunctionDecl& function);
  void amend(const clang::Stmt* statement);
  void undo();

 private:
  void amend_placement(clang::CXXNewExpr& placement);
  void amend_bit_field(clang::MemberExpr& member);
  void amend_results(const clang::FunctionDecl& function);
  clang::Expr* rewriting(clang::Expr* pointer, std::uint64_t offset, std::uint64_t size,
                         clang::Expr* count);

  clang::ASTContext& ast_;
  llvm::SmallPtrSet<const clang::Stmt*, 32> seen_;  // amended, or in no need of it
  std::vector<std::function<void()>> undoings_;
};

}  // namespace svs::analysis
