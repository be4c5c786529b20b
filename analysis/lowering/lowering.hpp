// From the AST to the effects form, through Clang's own code generator.
#pragma once

#include <memory>

#include "analysis/analysis.hpp"
#include "analysis/effects/region.hpp"
#include "analysis/lowering/fragment.hpp"

namespace clang {
class CXXRecordDecl;
}

namespace svs::analysis {

class SourceIndex;

class Lowering {
 public:
  // `classes` are the polymorphic classes of the user's own code.
  Lowering(clang::CompilerInstance& compiler, const Options& options, llvm::LLVMContext& context,
           std::vector<const clang::CXXRecordDecl*> classes);
  ~Lowering();

  // First, the closure types whose layout is in doubt.
  void distrust(const std::vector<const clang::CXXRecordDecl*>& closures);
  // Then any number of these.
  FragmentFunction add(const Fragment& fragment);
  void add(const clang::FunctionDecl& function);
  // Then this, once. False if Clang could not generate the code.
  bool generate();

  // `parameters` describe the captures. Each function can be asked for once.
  Region region_of(const FragmentFunction& function, std::vector<Parameter> parameters);
  // The functions that were added, flattened, as a module that another file's analysis can link.
  std::unique_ptr<llvm::Module> take_summary();

  [[nodiscard]] const SourceIndex& sources() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace svs::analysis
