// Runs Clang's parser over a file, set up to see it as the back-end compiler will.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "analysis/analysis.hpp"
#include "translator/driver/peers.hpp"

namespace clang {
class ASTContext;
class DiagnosticsEngine;
class Preprocessor;
class SourceManager;
}  // namespace clang

namespace svs::translator {

// A file that Clang has accepted.
struct Parsed {
  clang::CompilerInstance& compiler;
  clang::ASTContext& ast;
  clang::SourceManager& sources;
  clang::DiagnosticsEngine& diagnostics;
  analysis::Options options;  // as far as the compiler's flags decide them
  bool dialect;
  // Lists every file that was read.
  std::function<std::vector<driver::Summary::Input>()> inputs;
  // Clang's own diagnostics are muted, if so asked, until this is called.
  std::function<void()> unmute;
};

struct ParseJob {
  std::string source;
  driver::Words clang_arguments;
  bool muted = false;
  std::function<void(clang::Preprocessor&)> before;
  // Not called if the file has errors. The AST lives only during the call.
  std::function<void(Parsed&)> after;
};

struct ParseResult {
  bool dialect = true;  // false only if the whole file was seen not to include <svs/svs.hpp>
  std::string error;    // the first, or what `after` threw; empty on success
};

ParseResult parse(const ParseJob& job);

}  // namespace svs::translator
