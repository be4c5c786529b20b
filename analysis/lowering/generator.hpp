// Clang's code generator, set up for analysis. Its headers are heavy, so it stands apart.
#pragma once

#include <clang/AST/GlobalDecl.h>

#include <memory>

namespace clang {
class CompilerInstance;
}
namespace llvm {
class LLVMContext;
class Module;
}  // namespace llvm

namespace svs::analysis {

clang::ASTContext& ast_of(clang::CompilerInstance& compiler);

class Generator {
 public:
  Generator(clang::CompilerInstance& compiler, llvm::LLVMContext& context);
  ~Generator();

  // Generates the definition now, or once something refers to it.
  void add(const clang::Decl& declaration);
  // Refers to a function, and gives its symbol.
  std::string use(clang::GlobalDecl function);
  // A type's name in the generated code. Local and unnamed types are numbered as they are met.
  std::string mangled_name(clang::QualType type);
  // Null if there was an error.
  std::unique_ptr<llvm::Module> finish();

  [[nodiscard]] const clang::Decl* declaration_of(llvm::StringRef symbol) const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace svs::analysis
