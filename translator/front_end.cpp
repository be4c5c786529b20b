#include "translator/front_end.hpp"

#include <clang/AST/ASTConsumer.h>
#include <clang/Basic/TargetInfo.h>
#include <clang/Driver/Options.h>
#include <clang/Frontend/CompilerInstance.h>
#include <clang/Frontend/FrontendAction.h>
#include <clang/Frontend/TextDiagnosticPrinter.h>
#include <clang/Frontend/Utils.h>
#include <clang/Lex/Preprocessor.h>
#include <llvm/Option/ArgList.h>
#include <llvm/Support/Regex.h>

#include <array>
#include <deque>
#include <exception>
#include <map>

#include "translator/driver/back_end.hpp"
#include "translator/driver/system.hpp"
#include "translator/layouts.hpp"

namespace svs::translator {
namespace {

using clang::SourceLocation;

class Printer : public clang::TextDiagnosticPrinter {
 public:
  Printer(clang::DiagnosticOptions* options, bool muted, std::string& first_error)
      : TextDiagnosticPrinter(llvm::errs(), options), muted_(muted), first_error_(first_error) {}

  void unmute() { muted_ = false; }

  void HandleDiagnostic(clang::DiagnosticsEngine::Level level,
                        const clang::Diagnostic& diagnostic) override {
    if (level >= clang::DiagnosticsEngine::Error && first_error_.empty()) {
      llvm::SmallString<128> message;
      diagnostic.FormatDiagnostic(message);
      first_error_ = "Clang, which analyses it, reports: " + message.str().str();
      if (diagnostic.getLocation().isValid()) {
        const clang::SourceManager& sources = diagnostic.getSourceManager();
        first_error_ +=
            ", at " + sources.getFileLoc(diagnostic.getLocation()).printToString(sources);
      }
    }
    if (!muted_) TextDiagnosticPrinter::HandleDiagnostic(level, diagnostic);
  }

 private:
  bool muted_;
  std::string& first_error_;
};

bool contains_one_of(std::string_view text, driver::Names parts) {
  return llvm::any_of(parts, [&](std::string_view part) { return driver::contains(text, part); });
}

// By place, since CMake passes a project's own libraries with -isystem too.
bool is_installed_header(std::string_view path) {
  return contains_one_of(path, {"/usr/include/", "/include/c++/", "/lib/clang/", "/lib/gcc/"});
}

// What GCC's pragmas and attributes may do to part of a file. Clang ignores most of them, so its
// AST cannot tell, and the text must.
struct Sightings {
  bool dialect = false;
  bool retargets = false;
  bool loosens_arithmetic = false;
  bool loosens_aliasing = false;
  std::string reorders_bytes;  // a file's name

  void look_through(std::string_view text, const std::string& file) {
    const auto holds = [&](std::string_view word, const char* pattern) {
      return driver::contains(text, word) && llvm::Regex(pattern).match(text);
    };
    retargets |= holds("target",
                       R"(GCC[[:space:]]+target|target(_clones)?(__)?[[:space:]]*\([[:space:]]*")");
    if (holds("optimize", R"(GCC[[:space:]]+optimize|optimize(__)?[[:space:]]*\([[:space:]]*")")) {
      retargets = true;
      loosens_arithmetic |= contains_one_of(text, {"Ofast", "-math"});
      loosens_aliasing |= driver::contains(text, "no-strict-aliasing");
    }
    if (driver::contains(text, "scalar_storage_order")) reorders_bytes = file;
  }
};

// A user's `#ifdef __clang__` must take the branch that the back end will compile, or the analysis
// would vouch for other code. System headers need the truth, since each compiler parses only its
// own branch of them. So the macros that identify the compiler change at each file's edge.
class Disguise : public clang::PPCallbacks {
 public:
  Disguise(clang::Preprocessor& preprocessor, Sightings& sightings)
      : preprocessor_(preprocessor), sightings_(sightings) {}

  void FileChanged(SourceLocation location, FileChangeReason reason,
                   clang::SrcMgr::CharacteristicKind /*kind*/, clang::FileID /*from*/) override {
    const clang::SourceManager& sources = preprocessor_.getSourceManager();
    const clang::FileID id = sources.getFileID(location);
    const auto file = sources.getFileEntryRefForID(id);
    if (!file) return;
    const std::string name = '/' + file->getName().str();
    if (name.ends_with("/svs/svs.hpp")) sightings_.dialect = true;
    if (macros_.empty()) collect();
    const bool installed = is_installed_header(name);
    wear(!installed, location);
    if (!installed && reason == EnterFile)
      sightings_.look_through(sources.getBufferData(id), file->getName().str());
  }

 private:
  using Definitions = std::array<clang::MacroInfo*, 2>;  // Clang's and the back end's; may be null

  void collect() {
    std::vector<const clang::IdentifierInfo*> names;
    for (const auto& macro : preprocessor_.macros()) names.push_back(macro.first);
    bool described = false;
    for (const clang::IdentifierInfo* identifier : names) {
      std::string_view name = identifier->getName();
      const bool foreign = driver::consume(name, driver::back_end_macro_prefix);
      if (!driver::identifies_compiler(name)) continue;
      described = described || foreign;
      macros_[preprocessor_.getIdentifierInfo(name)][foreign ? 1 : 0] =
          preprocessor_.getMacroInfo(identifier);
    }
    if (!described) macros_.clear();
  }

  void wear(bool wanted, SourceLocation location) {
    if (std::exchange(worn_, wanted) == wanted) return;
    for (const auto& [name, definitions] : macros_) {
      if (clang::MacroInfo* definition = definitions[wanted ? 1 : 0]) {
        preprocessor_.appendDefMacroDirective(name, definition, location);
      } else {
        preprocessor_.appendMacroDirective(name, &removals_.emplace_back(location));
      }
    }
  }

  clang::Preprocessor& preprocessor_;
  Sightings& sightings_;
  std::map<clang::IdentifierInfo*, Definitions> macros_;
  std::deque<clang::UndefMacroDirective> removals_;  // the preprocessor points to them
  bool worn_ = false;
};

std::vector<driver::Summary::Input> inputs_of(const clang::SourceManager& sources) {
  std::vector<driver::Summary::Input> inputs;
  for (auto file = sources.fileinfo_begin(); file != sources.fileinfo_end(); ++file) {
    const auto text = file->second->getBufferDataIfLoaded();
    if (!text) continue;
    const std::string path = driver::absolute_path(file->first.getName().str());
    inputs.push_back({path, driver::digest(*text), is_installed_header(path)});
  }
  std::sort(inputs.begin(), inputs.end(),
            [](const auto& a, const auto& b) { return a.path < b.path; });
  return inputs;
}

class Action : public clang::ASTFrontendAction {
 public:
  Action(const ParseJob& job, Printer& printer, ParseResult& result)
      : job_(job), printer_(printer), result_(result) {}

 private:
  class Consumer : public clang::ASTConsumer {
   public:
    explicit Consumer(Action& action) : action_(action) {}
    void HandleTranslationUnit(clang::ASTContext& ast) override { action_.finish(ast); }
    clang::ASTMutationListener* GetASTMutationListener() override { return &*action_.layouts_; }

   private:
    Action& action_;
  };

  std::unique_ptr<clang::ASTConsumer> CreateASTConsumer(clang::CompilerInstance& compiler,
                                                        llvm::StringRef /*file*/) override {
    clang::Preprocessor& preprocessor = compiler.getPreprocessor();
    preprocessor.addPPCallbacks(std::make_unique<Disguise>(preprocessor, sightings_));
    layouts_.emplace(preprocessor);
    if (job_.before) job_.before(preprocessor);
    return std::make_unique<Consumer>(*this);
  }

  void finish(clang::ASTContext& ast) {
    clang::CompilerInstance& compiler = getCompilerInstance();
    clang::DiagnosticsEngine& diagnostics = compiler.getDiagnostics();
    result_.dialect = sightings_.dialect || diagnostics.hasFatalErrorOccurred();
    if (diagnostics.hasErrorOccurred()) return;
    const std::string dispute = sightings_.reorders_bytes.empty()
                                    ? layouts_->dispute()
                                    : "'scalar_storage_order' in " + sightings_.reorders_bytes;
    if (!dispute.empty()) {
      result_.error = "Clang, which analyses it, differs from your compiler on " + dispute;
      return;
    }
    compiler.getLangOpts().AllowFPReassoc |= sightings_.loosens_arithmetic;
    compiler.getCodeGenOpts().RelaxedAliasing |= sightings_.loosens_aliasing;
    clang::SourceManager& sources = compiler.getSourceManager();
    Parsed parsed{compiler,
                  ast,
                  sources,
                  diagnostics,
                  {},
                  sightings_.dialect,
                  [&] { return inputs_of(sources); },
                  [&] { printer_.unmute(); }};
    parsed.options = analysis::options_for(compiler);
    parsed.options.loose_floating_point |= sightings_.retargets;
    // No exception may pass through Clang's frames.
    try {
      job_.after(parsed);
      result_.error.clear();
    } catch (const std::exception& error) {
      result_.error = std::string("the translation failed: ") + error.what();
    }
  }

  const ParseJob& job_;
  Printer& printer_;
  ParseResult& result_;
  Sightings sightings_;
  std::optional<Layouts> layouts_;
};

bool is_unknown_to_clang(const std::string& argument) {
  if (!argument.starts_with("-f") && !argument.starts_with("-m")) return false;
  unsigned missing_index = 0;
  unsigned missing_count = 0;
  const llvm::opt::InputArgList parsed = clang::driver::getDriverOptTable().ParseArgs(
      {argument.c_str()}, missing_index, missing_count,
      llvm::opt::Visibility(clang::driver::options::ClangOption));
  return std::any_of(parsed.begin(), parsed.end(), [](const llvm::opt::Arg* option) {
    return option->getOption().matches(clang::driver::options::OPT_UNKNOWN) ||
           option->getOption().hasFlag(clang::driver::options::Unsupported);
  });
}

driver::Words driver_arguments(const ParseJob& job) {
  // The user's own compiler gives the warnings.
  driver::Words arguments{SVS_CLANG_PROGRAM, "-resource-dir", SVS_CLANG_RESOURCES,
                          "-fsyntax-only",   "-std=gnu++20",  "-ferror-limit=0"};
  for (const std::string& argument : job.clang_arguments) {
    if (argument == driver::builtin_headers) {
      arguments.emplace_back(SVS_CLANG_RESOURCES "/include");
    } else if (arguments.back() == "-Xclang" || !is_unknown_to_clang(argument)) {
      arguments.push_back(argument);
    }
  }
  driver::append(arguments, {"-w", "-Wno-everything", "-x", "c++", job.source});
  return arguments;
}

}  // namespace

ParseResult parse(const ParseJob& job) {
  ParseResult result;
  const driver::Words words = driver_arguments(job);
  std::vector<const char*> arguments;
  for (const std::string& word : words) arguments.push_back(word.c_str());

  const auto early_options = llvm::makeIntrusiveRefCnt<clang::DiagnosticOptions>();
  early_options->IgnoreWarnings = true;
  clang::CreateInvocationOptions creation;
  creation.Diags = clang::CompilerInstance::createDiagnostics(
      early_options.get(), new Printer(early_options.get(), job.muted, result.error));
  std::shared_ptr<clang::CompilerInvocation> invocation =
      clang::createInvocation(arguments, creation);
  if (!invocation || !result.error.empty()) {
    if (result.error.empty()) result.error = "Clang does not accept the options";
    return result;
  }

  clang::CompilerInstance compiler;
  compiler.setInvocation(std::move(invocation));
  compiler.setVerboseOutputStream(llvm::nulls());
  auto* printer = new Printer(&compiler.getDiagnosticOpts(), job.muted, result.error);
  compiler.createDiagnostics(printer);
  Action action(job, *printer, result);
  compiler.ExecuteAction(action);
  return result;
}

}  // namespace svs::translator
