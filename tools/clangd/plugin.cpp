// The analysis of svs-cc, inside clangd. svs-clangd preloads this module, since clangd has no
// option that loads a plugin; for the same reason its settings come from the environment.
#include <clang/AST/ASTConsumer.h>
#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendPluginRegistry.h>
#include <clang/Sema/SemaConsumer.h>

#include <cstdlib>
#include <map>
#include <mutex>
#include <optional>

#include "analysis/analysis.hpp"
#include "analysis/diagnostics.hpp"
#include "analysis/explain.hpp"
#include "tools/clangd/deferred_bodies.hpp"
#include "tools/clangd/isolated.hpp"
#include "tools/clangd/transcript.hpp"

namespace svs::plugin {
namespace {

using Engine = clang::DiagnosticsEngine;

unsigned setting(const char* name, unsigned fallback) {
  unsigned value = 0;
  return llvm::StringRef(std::getenv(name)).getAsInteger(10, value) ? fallback : value;
}

// Keeps the module out of the compilers that clangd starts.
[[gnu::constructor]] void restore_preload() {
  if (const char* outer = std::getenv("SVS_CLANGD_OUTER_PRELOAD")) setenv("LD_PRELOAD", outer, 1);
}

// clangd parses a file's leading includes once, as its preamble. Their errors leave no mark on the
// parses of the rest, so they are remembered here, by file name.
class BrokenPreambles {
 public:
  void set(const std::string& file, bool broken) {
    const std::lock_guard lock(mutex_);
    broken_[file] = broken;
  }

  bool contains(const std::string& file) {
    const std::lock_guard lock(mutex_);
    return broken_[file];
  }

 private:
  std::mutex mutex_;
  std::map<std::string, bool> broken_;
};

// Never destroyed: clangd's workers may still parse while it exits.
BrokenPreambles& broken_preambles = *new BrokenPreambles;

std::string main_file(const clang::CompilerInstance& compiler) {
  return compiler.getFrontendOpts().Inputs.front().getFile().str();
}

// Warnings under -Werror do not count. Among them are Clang's complaints about -Wsvs-... options,
// which clangd does not even show.
bool has_errors(const clang::CompilerInstance& compiler) {
  return compiler.getDiagnostics().hasUncompilableErrorOccurred();
}

bool uses_keywords(clang::ASTContext& ast) {
  const clang::DeclContext* scope = ast.getTranslationUnitDecl();
  for (const char* name : {"svs", "detail", "marker"}) {
    scope = scope->lookup(&ast.Idents.get(name)).find_first<clang::NamespaceDecl>();
    if (scope == nullptr) return false;
  }
  for (const clang::NamespaceDecl* part : llvm::cast<clang::NamespaceDecl>(scope)->redecls()) {
    for (const clang::Decl* marker : part->decls()) {
      const auto* generic = llvm::dyn_cast<clang::FunctionTemplateDecl>(marker);
      if (generic != nullptr ? !generic->specializations().empty() : marker->isReferenced()) {
        return true;
      }
    }
  }
  return false;
}

analysis::WarningOptions warning_options(const clang::DiagnosticOptions& given) {
  analysis::WarningOptions options;
  if (given.IgnoreWarnings) options.parse("-w");
  for (const std::string& warning : given.Warnings) options.parse("-W" + warning);
  return options;
}

// Runs in the child.
std::string transcript_of_analysis(clang::CompilerInstance& compiler, DeferredBodies& bodies) {
  Engine& engine = compiler.getDiagnostics();
  Transcript transcript;
  const auto parents_client = engine.takeClient();
  engine.setClient(&transcript, /*ShouldOwnClient=*/false);
  engine.Reset(/*soft=*/true);
  engine.setIgnoreAllWarnings(true);
  bodies.release();
  if (has_errors(compiler)) return transcript.take_text();
  analysis::Options options = analysis::options_for(compiler);
  options.need_body = [&](const clang::FunctionDecl& function) { bodies.instantiate(function); };
  const analysis::Result result = analysis::analyze(compiler, options);
  if (has_errors(compiler)) return transcript.take_text();

  analysis::report_findings(result.findings, warning_options(compiler.getDiagnosticOpts()),
                            compiler.getASTContext(), engine);
  if (setting("SVS_CLANGD_REMARKS", 0) != 0) {
    // clangd would take a diagnostic of the level "remark" for a note on the one before it.
    for (const analysis::SiteReport& site : result.sites) {
      analysis::say(engine, Engine::Warning,
                    analysis::user_location(site.location, compiler.getSourceManager()),
                    analysis::remark(site) + " [-Rsvs-plan]");
    }
  }
  return transcript.take_text();
}

class PreambleConsumer : public clang::ASTConsumer {
 public:
  explicit PreambleConsumer(clang::CompilerInstance& compiler) : compiler_(compiler) {
    // Otherwise the templates that those bodies use are instantiated again at every edit.
    compiler.getLangOpts().PCHInstantiateTemplates = true;
  }

  // The analysis reads the bodies of the functions that tasks call.
  bool shouldSkipFunctionBody(clang::Decl* /*function*/) override { return false; }

  void HandleTranslationUnit(clang::ASTContext& /*ast*/) override {
    broken_preambles.set(main_file(compiler_), has_errors(compiler_));
  }

 private:
  clang::CompilerInstance& compiler_;
};

class FileConsumer : public clang::SemaConsumer {
 public:
  explicit FileConsumer(clang::CompilerInstance& compiler) : compiler_(compiler) {}

  void InitializeSema(clang::Sema& sema) override { bodies_.emplace(sema); }

  bool HandleTopLevelDecl(clang::DeclGroupRef /*declarations*/) override {
    if (bodies_) bodies_->hold_back();
    return true;
  }

  void HandleTranslationUnit(clang::ASTContext& ast) override {
    Engine& engine = compiler_.getDiagnostics();
    if (has_errors(compiler_) || broken_preambles.contains(main_file(compiler_))) return;
    if (!uses_keywords(ast)) return;

    constexpr unsigned default_timeout = 10'000;
    const Outcome outcome =
        run_isolated([&] { return transcript_of_analysis(compiler_, *bodies_); },
                     setting("SVS_CLANGD_TIMEOUT_MS", default_timeout));
    if (outcome.failure.empty()) return replay(outcome.answer, engine);
    const clang::SourceManager& sources = ast.getSourceManager();
    analysis::say(engine, Engine::Warning, sources.getLocForStartOfFile(sources.getMainFileID()),
                  "this file's tasks are not checked: their analysis " + outcome.failure);
  }

 private:
  clang::CompilerInstance& compiler_;
  std::optional<DeferredBodies> bodies_;
};

class Action : public clang::PluginASTAction {
  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance& compiler,
                                                        llvm::StringRef /*file*/) override {
    const clang::FrontendOptions& options = compiler.getFrontendOpts();
    if (compiler.getLangOpts().CPlusPlus20) {
      // Not by ProgramAction: clangd indexes the standard library with a preamble's options.
      if (compiler.getASTContext().TUKind == clang::TU_Prefix) {
        return std::make_unique<PreambleConsumer>(compiler);
      }
      // Completion and indexing skip bodies, and show no diagnostics.
      if (!options.SkipFunctionBodies) return std::make_unique<FileConsumer>(compiler);
    }
    return std::make_unique<clang::ASTConsumer>();
  }

  bool ParseArgs(const clang::CompilerInstance& /*compiler*/,
                 const std::vector<std::string>& /*arguments*/) override {
    return true;
  }

  ActionType getActionType() override { return AddAfterMainAction; }
};

const clang::FrontendPluginRegistry::Add<Action> registration("svs", "checks SvS tasks");

}  // namespace
}  // namespace svs::plugin
