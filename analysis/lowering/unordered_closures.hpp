// Closures whose layout the user's compiler may choose otherwise than Clang. An inspector could
// take one capture for another, so a task may call such a closure only if it has made it itself.
//
// Each call operator gets a mark, which inlining hands on, and which is dropped in the code that
// makes the closure. Any that reaches a task becomes an unknown effect.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace clang {
class CXXRecordDecl;
class FunctionDecl;
class Stmt;
}  // namespace clang

namespace llvm {
class CallBase;
class Function;
}  // namespace llvm

namespace svs::analysis {

class UnorderedClosures {
 public:
  void add(const std::vector<const clang::CXXRecordDecl*>& closures);
  // `code` is part of the fragment with this symbol.
  void add_fragment(const std::string& symbol, const clang::Stmt* code);

  // `declared` is the function's declaration, or null.
  void mark(llvm::Function& function, const clang::FunctionDecl* declared);
  // Whether the call was a mark, in the function that makes its closure, and is now gone.
  bool drop_mark(llvm::CallBase& call, const clang::FunctionDecl* caller);

 private:
  std::set<const clang::CXXRecordDecl*> closures_;
  std::set<std::pair<std::string, const clang::CXXRecordDecl*>> made_in_fragments_;
  std::map<std::string, const clang::CXXRecordDecl*, std::less<>> marks_;  // by their details
};

}  // namespace svs::analysis
