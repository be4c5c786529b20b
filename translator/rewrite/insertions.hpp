// Text that goes around statements, put in order by how they nest.
#pragma once

#include <map>
#include <vector>

#include "analysis/program.hpp"
#include "translator/edits.hpp"

namespace svs::translator {

// What may begin at one statement, from the outside in.
enum class Layer : std::uint8_t { Scope, Guard, Wait, Range, Task, Lambda };

class Insertions {
 public:
  explicit Insertions(Edits& edits) : edits_(edits) {}

  [[nodiscard]] clang::SourceLocation last_token(const analysis::End& end) const;

  void open_before(clang::SourceLocation token, unsigned depth, Layer layer, std::string text);
  void open_after(clang::SourceLocation token, unsigned depth, Layer layer, std::string text);
  void close_before(clang::SourceLocation token, std::string text);
  void close_after(const analysis::End& end, unsigned depth, Layer layer, std::string text);
  void surround(const analysis::Span& span, Layer layer, std::string opening, std::string closing);

  void apply();

 private:
  // What ends at a token comes first, innermost first; then what starts there, outermost first.
  using Texts = std::multimap<long, std::string>;

  Edits& edits_;
  std::map<clang::SourceLocation, Texts> before_;
  std::map<clang::SourceLocation, Texts> after_;
};

}  // namespace svs::translator
