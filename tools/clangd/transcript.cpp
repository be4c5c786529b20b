#include "tools/clangd/transcript.hpp"

#include <clang/Basic/SourceManager.h>

#include <utility>

#include "analysis/diagnostics.hpp"

namespace svs::plugin {
namespace {

using Engine = clang::DiagnosticsEngine;

clang::SourceLocation location_in(const llvm::json::Object& entry, llvm::StringRef key) {
  return clang::SourceLocation::getFromRawEncoding(entry.getInteger(key).value_or(0));
}

// Invalid for a location in the main file.
clang::SourceLocation outermost_include(clang::SourceLocation location,
                                        const clang::SourceManager& sources) {
  clang::SourceLocation outermost;
  while (location.isValid()) {
    const clang::FileID file = sources.getFileID(location);
    if (file == sources.getMainFileID() || file == sources.getPreambleFileID()) break;
    outermost = location = sources.getIncludeLoc(file);
  }
  return outermost;
}

}  // namespace

void Transcript::HandleDiagnostic(Engine::Level level, const clang::Diagnostic& diagnostic) {
  llvm::SmallString<256> message;
  diagnostic.FormatDiagnostic(message);
  llvm::json::Array fixes;
  for (const clang::FixItHint& fix : diagnostic.getFixItHints()) {
    fixes.push_back(llvm::json::Object{{"begin", fix.RemoveRange.getBegin().getRawEncoding()},
                                       {"end", fix.RemoveRange.getEnd().getRawEncoding()},
                                       {"text", llvm::json::fixUTF8(fix.CodeToInsert)}});
  }
  entries_.push_back(llvm::json::Object{{"level", static_cast<int>(level)},
                                        {"at", diagnostic.getLocation().getRawEncoding()},
                                        {"message", llvm::json::fixUTF8(message)},
                                        {"fixes", std::move(fixes)}});
}

std::string Transcript::take_text() {
  std::string text;
  llvm::raw_string_ostream(text) << llvm::json::Value(std::exchange(entries_, {}));
  return text;
}

void replay(const std::string& text, Engine& engine) {
  llvm::Expected<llvm::json::Value> entries = llvm::json::parse(text);
  if (!entries) return llvm::consumeError(entries.takeError());
  for (const llvm::json::Value& value : *entries->getAsArray()) {
    const llvm::json::Object& entry = *value.getAsObject();
    const auto level = static_cast<Engine::Level>(entry.getInteger("level").value_or(0));
    const clang::SourceLocation location = location_in(entry, "at");
    std::vector<clang::FixItHint> fixes;
    for (const llvm::json::Value& each : *entry.getArray("fixes")) {
      const llvm::json::Object& fix = *each.getAsObject();
      fixes.push_back(clang::FixItHint::CreateReplacement(
          clang::CharSourceRange::getCharRange(location_in(fix, "begin"), location_in(fix, "end")),
          fix.getString("text").value_or("")));
    }
    analysis::say(engine, level, location, entry.getString("message").value_or("").str(), fixes);

    const clang::SourceLocation include = outermost_include(location, engine.getSourceManager());
    if (level == Engine::Warning && include.isValid()) {
      analysis::say(engine, Engine::Note, include, "the task is in a file included here");
    }
  }
}

}  // namespace svs::plugin
