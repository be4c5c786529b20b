#include "analysis/lowering/generator.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclGroup.h>
#include <clang/Basic/CodeGenOptions.h>
#include <clang/Basic/TargetInfo.h>
#include <clang/CodeGen/ModuleBuilder.h>
#include <clang/Frontend/CompilerInstance.h>
#include <llvm/IR/Module.h>

#include "analysis/analysis.hpp"
#include "analysis/lowering/synthetic.hpp"

namespace svs::analysis {
namespace {

bool has_loose_floating_point(const clang::CompilerInstance& compiler) {
  const clang::LangOptions& language = compiler.getLangOpts();
  const clang::TargetInfo& target = compiler.getTarget();
  // x86-64 alone among the usual targets neither fuses by default nor keeps excess precision.
  const bool x86_64 = target.getTriple().getArch() == llvm::Triple::x86_64;
  const bool can_fuse = !x86_64 || target.hasFeature("fma") || target.hasFeature("fma4");
  return (can_fuse && language.getDefaultFPContractMode() != clang::LangOptions::FPM_Off) ||
         target.getTriple().getArch() == llvm::Triple::x86 || language.AllowFPReassoc ||
         language.AllowRecip || language.ApproxFunc || language.NoSignedZero ||
         language.NoHonorNaNs || language.NoHonorInfs;
}

}  // namespace

class Generator::State {
 public:
  State(clang::CompilerInstance& compiler, llvm::LLVMContext& context)
      : ast(compiler.getASTContext()),
        diagnostics(new clang::DiagnosticIDs, new clang::DiagnosticOptions,
                    new clang::IgnoringDiagConsumer),
        language(compiler.getLangOpts()),
        openmp_version(language.OpenMP) {
    diagnostics.setSourceManager(&compiler.getSourceManager());
    // From OpenMP 5.0 on, Clang generates no function before the end of the file, but a fragment
    // must be generated while its changes to the AST stand.
    if (openmp_version >= 50) language.OpenMP = 45;
    // No pass runs. The level makes Clang tag accesses with their types, and give the bodies of
    // templates that a library instantiates.
    options.OptimizationLevel = 2;
    options.StructPathTBAA = true;
    options.setInlining(clang::CodeGenOptions::NormalInlining);
    options.DisableLifetimeMarkers = true;
    options.setDebugInfo(llvm::codegenoptions::DebugLineTablesOnly);
    options.DebugColumnInfo = true;
    options.DwarfVersion = 4;
    options.DebugCompilationDir = "/";
    // A function that falls off its end is the user's fault, but must not vanish from the
    // footprint.
    options.StrictReturn = false;
    options.setFiniteLoops(clang::CodeGenOptions::FiniteLoopsKind::Never);
    // A dynamic_cast to a final class then stays one.
    options.AssumeUniqueVTables = false;
    // These flags give a meaning to what is otherwise undefined.
    options.NullPointerIsValid = compiler.getCodeGenOpts().NullPointerIsValid;
    options.StrictFloatCastOverflow = compiler.getCodeGenOpts().StrictFloatCastOverflow;
    generator.reset(clang::CreateLLVMCodeGen(diagnostics, "svs", &compiler.getVirtualFileSystem(),
                                             compiler.getHeaderSearchOpts(),
                                             compiler.getPreprocessorOpts(), options, context));
    generator->Initialize(ast);
  }

  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() { language.OpenMP = openmp_version; }

  clang::ASTContext& ast;
  clang::DiagnosticsEngine diagnostics;
  clang::LangOptions& language;
  unsigned openmp_version;
  clang::CodeGenOptions options;
  std::unique_ptr<clang::CodeGenerator> generator;
};

Generator::Generator(clang::CompilerInstance& compiler, llvm::LLVMContext& context)
    : state_(std::make_unique<State>(compiler, context)) {}
Generator::~Generator() = default;

clang::ASTContext& ast_of(clang::CompilerInstance& compiler) { return compiler.getASTContext(); }

Options options_for(const clang::CompilerInstance& compiler) {
  Options options;
  options.strict_aliasing = !compiler.getCodeGenOpts().RelaxedAliasing;
  options.loose_floating_point = has_loose_floating_point(compiler);
  return options;
}

void Generator::add(const clang::Decl& declaration) {
  state_->generator->HandleTopLevelDecl(
      clang::DeclGroupRef(const_cast<clang::Decl*>(&declaration)));
}

std::string Generator::use(clang::GlobalDecl function) {
  return state_->generator->GetAddrOfGlobal(function, false)->getName().str();
}

// The generator's own numbering shows only in the symbols of declarations.
std::string Generator::mangled_name(clang::QualType type) {
  clang::ASTContext& ast = state_->ast;
  const clang::FunctionDecl* taker = make_function(
      ast, "svs_type", ast.VoidTy, make_parameter(ast, ast.getPointerType(type), 0, {}), {}, {});
  return state_->generator->GetMangledName(taker).split("svs_typeP").second.str();
}

std::unique_ptr<llvm::Module> Generator::finish() {
  state_->generator->HandleTranslationUnit(state_->ast);
  return std::unique_ptr<llvm::Module>(state_->generator->ReleaseModule());
}

const clang::Decl* Generator::declaration_of(llvm::StringRef symbol) const {
  return state_->generator->GetDeclForMangledName(symbol);
}

}  // namespace svs::analysis
