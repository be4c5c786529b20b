// Diagnostics as text, to carry them from a forked child to its parent. Locations travel as their
// encodings, which both processes share.
#pragma once

#include <clang/Basic/Diagnostic.h>
#include <llvm/Support/JSON.h>

#include <string>

namespace svs::plugin {

class Transcript : public clang::DiagnosticConsumer {
 public:
  void HandleDiagnostic(clang::DiagnosticsEngine::Level level,
                        const clang::Diagnostic& diagnostic) override;

  std::string take_text();

 private:
  llvm::json::Array entries_;
};

// Reports what a transcript holds. clangd drops a warning that never mentions the open file, so one
// in a header gets a note at the #include that leads there.
void replay(const std::string& text, clang::DiagnosticsEngine& engine);

}  // namespace svs::plugin
