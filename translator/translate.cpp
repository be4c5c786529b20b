#include "translator/translate.hpp"

#include <clang/Tooling/JSONCompilationDatabase.h>
#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/Bitcode/BitcodeWriter.h>
#include <llvm/Demangle/Demangle.h>
#include <llvm/IR/LLVMContext.h>
#include <llvm/IR/Module.h>

#include <cstdlib>
#include <optional>
#include <set>
#include <stdexcept>

#include "analysis/diagnostics.hpp"
#include "analysis/explain.hpp"
#include "translator/driver/system.hpp"
#include "translator/front_end.hpp"
#include "translator/rewrite.hpp"

namespace svs::translator {
namespace {

// The word to look for in the peers' text; empty for the standard library's and SvS's functions.
std::string unqualified_name(const std::string& symbol) {
  if (!symbol.starts_with("_Z")) return symbol;
  llvm::ItaniumPartialDemangler demangler;
  if (demangler.partialDemangle(symbol.c_str()) || !demangler.isFunction()) return {};
  const auto take = [](char* text) {
    std::string copy = text == nullptr ? "" : text;
    std::free(text);
    return copy;
  };
  const std::string scope = take(demangler.getFunctionDeclContextName(nullptr, nullptr)) + "::";
  if (driver::starts_with_one_of(scope, {"std::", "svs::", "__"})) return {};
  const std::string name = take(demangler.getFunctionBaseName(nullptr, nullptr));
  if (name.starts_with('~')) return name.substr(1);
  // A conversion or an operator has no base name of its own.
  const auto end = std::find_if_not(name.begin(), name.end(), driver::is_identifier_character);
  return name.empty() ? "operator" : std::string(name.begin(), end);
}

// Finds functions in other files, and remembers which files the answers rest on.
class Definitions {
 public:
  explicit Definitions(const Request& request) : request_(request) {}

  std::unique_ptr<llvm::Module> find(const std::string& symbol, llvm::LLVMContext& context,
                                     bool loose_floating_point) {
    const std::string name = unqualified_name(symbol);
    const driver::Summary* summary = name.empty() ? nullptr : peers().find(symbol, name);
    // The analysis takes this file's word for how all code rounds.
    if (summary == nullptr || (summary->loose_floating_point && !loose_floating_point)) return {};
    auto module = llvm::parseBitcodeFile(llvm::MemoryBufferRef(summary->bitcode, symbol), context);
    if (!module) {
      llvm::consumeError(module.takeError());
      return nullptr;
    }
    for (const driver::Summary::Input& input : summary->inputs) {
      if (!input.system) dependencies_.insert(input.path);
    }
    // It holds the peer's flags, and says that the peer is part of the program at all.
    if (driver::is_regular_file(request_.database)) dependencies_.insert(request_.database);
    return std::move(*module);
  }

  [[nodiscard]] const std::set<std::string>& dependencies() const { return dependencies_; }

 private:
  void add_database_peers(std::vector<driver::Peer>& peers) const {
    std::string ignored;
    const auto database = clang::tooling::JSONCompilationDatabase::loadFromFile(
        request_.database, ignored, clang::tooling::JSONCommandLineSyntax::Gnu);
    if (!database) return;
    const std::string self = driver::absolute_path(request_.source);
    for (const clang::tooling::CompileCommand& entry : database->getAllCompileCommands()) {
      const driver::Words& words = entry.CommandLine;
      const auto flag = std::find(words.begin(), words.end(), "-o");
      const std::string object = words.end() - flag >= 2 ? flag[1] : entry.Output;
      const auto selects = [&](const std::string& text) { return driver::contains(object, text); };
      const std::string file =
          entry.Filename.starts_with('/') ? entry.Filename : entry.Directory + '/' + entry.Filename;
      if (file != self && !words.empty() &&
          (request_.objects.empty() || llvm::any_of(request_.objects, selects))) {
        peers.push_back({file, entry.Directory, words});
      }
    }
  }

  driver::Peers& peers() {
    if (peers_) return *peers_;
    std::vector<driver::Peer> list;
    for (const std::string& file : request_.peers) list.push_back({file});
    if (!request_.database.empty()) add_database_peers(list);
    std::string store = request_.summaries;
    if (store.empty() && !list.empty()) store = scratch_.emplace().path();
    return peers_.emplace(list, driver::PeerSettings{"/proc/self/exe", store, request_.svs_headers,
                                                     request_.clang_arguments, request_.check});
  }

  const Request& request_;
  std::optional<driver::TemporaryDirectory> scratch_;
  std::optional<driver::Peers> peers_;
  std::set<std::string> dependencies_;
};

void write_summary(const Request& request, const Parsed& parsed) {
  llvm::LLVMContext context;
  const auto module = analysis::summarize(parsed.compiler, parsed.options, context);
  if (!module) throw std::runtime_error("the file has no summary");
  driver::Summary summary{parsed.inputs(), {}, parsed.options.loose_floating_point, {}};
  for (const llvm::Function& function : *module) {
    // The linker may pick another file's code for a weak function.
    if (!function.isDeclaration() &&
        (function.hasExternalLinkage() || function.hasWeakODRLinkage())) {
      summary.symbols.push_back(function.getName().str());
    }
  }
  llvm::raw_string_ostream stream(summary.bitcode);
  llvm::WriteBitcodeToFile(*module, stream);
  driver::write_file(request.output, driver::encode_summary(summary));
}

analysis::ExplainFormat explain_format(const std::string& name) {
  if (name == "json") return analysis::ExplainFormat::Json;
  return name == "dot" ? analysis::ExplainFormat::Dot : analysis::ExplainFormat::Text;
}

// Returns false if a finding was reported as an error.
bool rewrite_tasks(const Request& request, Parsed& parsed, Edits& edits, driver::Fields& report) {
  Definitions definitions(request);
  analysis::Options options = parsed.options;
  if (!request.peers.empty() || !request.database.empty()) {
    options.find_definition = [&](const std::string& symbol, llvm::LLVMContext& context) {
      return definitions.find(symbol, context, parsed.options.loose_floating_point);
    };
  }
  const analysis::Result result = analysis::analyze(parsed.compiler, options);
  parsed.unmute();
  const bool failed =
      analysis::report_findings(result.findings, request.warnings, parsed.ast, parsed.diagnostics);
  if (!request.explain.empty()) {
    driver::write_file("-",
                       analysis::explain(result, explain_format(request.explain), parsed.sources));
  }
  if (failed) return false;
  if (!result.program) throw std::runtime_error("the analysis gave no result");
  rewrite(*result.program, edits);
  for (const std::string& path : definitions.dependencies()) {
    report.add(driver::report::dependency, path);
  }
  return true;
}

void write_translation(const Request& request, const Edits& edits, driver::Fields& report) {
  const Rendering rendering = edits.render({request.anchor, request.for_clang});
  driver::write_file(request.output, rendering.text);
  if (!edits.empty()) report.add(driver::report::edited);
  if (rendering.holds_forced_includes) report.add(driver::report::holds_forced_includes);
  for (const std::string& header : rendering.inlined_headers) {
    report.add(driver::report::dependency, header);
  }
}

}  // namespace

Outcome translate(const Request& request) {
  Outcome outcome;
  std::optional<Edits> edits;
  ParseJob job{request.source, request.clang_arguments, !request.report.empty(), {}, {}};
  if (!request.summarize) {
    job.before = [&](clang::Preprocessor& preprocessor) { edits.emplace(preprocessor); };
  }
  job.after = [&](Parsed& parsed) {
    parsed.options.complete_footprints = request.check;
    if (request.summarize) {
      write_summary(request, parsed);
    } else if (!parsed.dialect || rewrite_tasks(request, parsed, *edits, outcome.report)) {
      write_translation(request, *edits, outcome.report);
    } else {
      outcome.exit_code = driver::translator_exit::misuse;
      return;
    }
    outcome.exit_code = driver::translator_exit::success;
  };
  const ParseResult result = parse(job);
  if (result.dialect) outcome.report.add(driver::report::dialect);
  if (outcome.exit_code == driver::translator_exit::failure) {
    outcome.report.add(driver::report::reason, result.error);
  }
  return outcome;
}

}  // namespace svs::translator
