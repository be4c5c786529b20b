// Changes to a translation unit, given by token and rendered as one file.
#pragma once

#include <clang/Basic/SourceLocation.h>

#include <memory>
#include <string>
#include <vector>

namespace clang {
class Preprocessor;
}

namespace svs::translator {

struct RenderOptions {
  // Put before a header's relative path, so that the result compiles in any directory.
  std::string anchor;
  bool for_clang = false;
};

struct Rendering {
  std::string text;
  std::vector<std::string> inlined_headers;
  // The text begins with the files of the -include options, which must not be given again.
  bool holds_forced_includes = false;
};

// A location is that of a token as the parser saw it, so it may lie in a header or inside a
// macro's expansion. An expansion with an edit strictly inside is written out expanded; a header
// with an edit is written out in place of its #include. All other text keeps its file and line.
class Edits {
 public:
  // Must exist before preprocessing starts, to see the tokens and the includes.
  explicit Edits(clang::Preprocessor& preprocessor);
  ~Edits();

  // Insertions hold no line break. At one token, text inserted earlier stands further out: make
  // the edits of an outer statement before those of an inner one.
  void insert_before(clang::SourceLocation token, const std::string& text);
  void insert_after(clang::SourceLocation token, const std::string& text);
  // Replaces the tokens of a range, both ends included. Insertions before its first token and
  // after its last one stay; other edits inside it are dropped.
  void replace(clang::SourceRange tokens, const std::string& text);

  // The unedited tokens of a range, on one line, fit to be inserted elsewhere in the statement.
  [[nodiscard]] std::string text(clang::SourceRange tokens) const;
  // The token that the parser saw next, or previously, and how it is spelled.
  [[nodiscard]] clang::SourceLocation next(clang::SourceLocation token) const;
  [[nodiscard]] clang::SourceLocation previous(clang::SourceLocation token) const;
  [[nodiscard]] std::string spelling(clang::SourceLocation token) const;

  // Lines that go right after the first inclusion of <svs/svs.hpp>, and at the end of the file.
  void set_prologue(std::string lines);
  void set_epilogue(std::string lines);

  // Whether no token has been edited.
  [[nodiscard]] bool empty() const;
  [[nodiscard]] Rendering render(const RenderOptions& options) const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace svs::translator
