// The analysis of one translation unit: where its tasks are, what they touch, and how they can run.
// The result is plain data. It edits no text and prints nothing.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "analysis/report.hpp"

namespace clang {
class CompilerInstance;
class FunctionDecl;
}  // namespace clang
namespace llvm {
class LLVMContext;
class Module;
}  // namespace llvm

namespace svs::analysis {

struct Options {
  // False under -fno-strict-aliasing: types then prove nothing about aliasing.
  bool strict_aliasing = true;
  // Whether the back end may fuse or reorder floating-point operations (FMA, -ffast-math). An
  // inspector could then round differently from its task, so it must not compute with them.
  bool loose_floating_point = false;
  // For --svs-check: inspectors keep the accesses that can conflict with nothing.
  bool complete_footprints = false;
  // Finds a function that this file only declares, by its mangled name. It returns a module made
  // by summarize() that defines the function, or null. May be empty.
  std::function<std::unique_ptr<llvm::Module>(const std::string& symbol, llvm::LLVMContext&)>
      find_definition;
  // Told of each function that a task can reach, before its body is looked for, so that the caller
  // may instantiate templates on demand. May be empty.
  std::function<void(const clang::FunctionDecl&)> need_body;
};

// The options that follow from the compiler's flags and target.
Options options_for(const clang::CompilerInstance& compiler);

struct Program;  // analysis/program.hpp: what the translator needs

struct Result {
  std::vector<Finding> findings;
  std::vector<SiteReport> sites;
  std::shared_ptr<const Program> program;  // null if a finding is an error
};

// Call from ASTConsumer::HandleTranslationUnit, and only if the file has no errors. The AST is
// changed during the call and is as it was afterwards.
Result analyze(clang::CompilerInstance& compiler, const Options& options);

// The functions that this file defines for other files, with the library models applied, in the
// form that Options::find_definition returns.
std::unique_ptr<llvm::Module> summarize(clang::CompilerInstance& compiler, const Options& options,
                                        llvm::LLVMContext& context);

}  // namespace svs::analysis
