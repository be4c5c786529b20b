// What the preprocessor did to a translation unit, kept so that Edits can find the source text
// behind any token. This header is free of Clang's large ones: the renderer works on plain data.
#pragma once

#include <clang/Basic/SourceLocation.h>

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace clang {
class Preprocessor;
}

namespace svs::translator {

using FileIndex = std::size_t;
using TokenIndex = std::size_t;

// An #include, or the operand of a __has_include.
struct Inclusion {
  std::size_t offset;  // of the `#`, or of the operand's opening quote
  std::string spelled;
  std::string found;  // empty if there is no such file
  bool quoted = false;
  bool next = false;  // #include_next
  const void* identity = nullptr;
  std::optional<FileIndex> entered;  // empty if a guard or `#pragma once` skipped the file
};

// One pass of the preprocessor through a file: a header that is read twice has two.
struct SourceFile {
  std::string name;
  std::string_view text;
  const void* identity = nullptr;  // the same for every name of one file
  std::optional<FileIndex> parent;
  bool system = false;
  std::vector<Inclusion> inclusions;
  std::vector<Inclusion> probes;
  std::vector<std::size_t> pragmas;  // offsets of the `#`
};

// The smallest stretch of a file that yields a token: the token itself, or the whole of the
// outermost macro invocation.
struct Piece {
  FileIndex file;
  std::size_t begin;
  std::size_t end;
  TokenIndex first;
  TokenIndex last;
  bool expansion;
};

struct TokenText {
  std::string spelling;
  bool leading_space;
  bool names_macro;    // written out, it might be expanded again
  std::size_t offset;  // in its piece's file; of the macro's name, if it comes from a definition
};

// What an expansion did besides yielding tokens.
struct SideEffects {
  struct Pragma {
    TokenIndex before;
    std::string text;
  };
  std::vector<Pragma> pragmas;
  std::size_t counter_uses = 0;
};

struct Directive {
  std::vector<std::string> words;  // after the `#`
  std::size_t end;                 // of its last line, before the line break
};

struct Position {
  std::size_t line;
  std::optional<std::string> renamed;  // by a #line of the user's
};

class Record {
 public:
  static constexpr FileIndex main_file = 0;
  // Clang turns -D and -include into the directives of a file that it reads first.
  static constexpr FileIndex command_line = 1;

  explicit Record(clang::Preprocessor& preprocessor);
  ~Record();

  [[nodiscard]] const std::vector<SourceFile>& files() const;
  [[nodiscard]] bool included_once(FileIndex file) const;
  [[nodiscard]] Directive directive(FileIndex file, std::size_t offset) const;
  [[nodiscard]] Position position(FileIndex file, std::size_t offset) const;

  // Throws std::logic_error if the parser saw no token there.
  [[nodiscard]] TokenIndex index(clang::SourceLocation token) const;
  // Invalid if `token` is out of range.
  [[nodiscard]] clang::SourceLocation location(TokenIndex token) const;
  [[nodiscard]] TokenText token(TokenIndex token) const;
  [[nodiscard]] Piece piece(TokenIndex token) const;
  // A piece's tokens as they are written, before any macro is expanded.
  [[nodiscard]] std::vector<TokenText> written_tokens(const Piece& piece) const;
  [[nodiscard]] SideEffects side_effects(const Piece& piece) const;

 private:
  class Watcher;
  struct Data;
  std::shared_ptr<Data> data_;  // shared with callbacks that the preprocessor owns
};

}  // namespace svs::translator
