// Findings in words, and through Clang's diagnostics.
#pragma once

#include <clang/Basic/Diagnostic.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/report.hpp"
#include "analysis/warning_options.hpp"

namespace clang {
class ASTContext;
class SourceManager;
}  // namespace clang

namespace svs::analysis {

struct Note {
  clang::SourceLocation location;
  std::string text;
};

// Its locations lie in files, never inside a macro's expansion.
struct Description {
  std::string_view name;           // of its entry in docs/diagnostics.md
  std::optional<Warning> warning;  // empty for an error
  clang::SourceLocation location;
  std::string message;
  std::vector<Note> notes;  // down the call chain, as far as the user's own code goes
  std::string hint;
};

Description describe(const Finding& finding, const clang::SourceManager& sources);

// Returns whether any finding was reported as an error. Findings that differ only in their
// template instantiation are reported once.
bool report_findings(const std::vector<Finding>& findings, const WarningOptions& options,
                     clang::ASTContext& ast, clang::DiagnosticsEngine& engine);

// Reports one line at exactly this level, whatever the engine's options.
void say(clang::DiagnosticsEngine& engine, clang::DiagnosticsEngine::Level level,
         clang::SourceLocation location, const std::string& message,
         llvm::ArrayRef<clang::FixItHint> fixes = {});

// Where the user would look for a token: its place in a macro's argument, or the macro's use.
clang::SourceLocation user_location(clang::SourceLocation location,
                                    const clang::SourceManager& sources);

}  // namespace svs::analysis
