// Writes a translation unit out as one file, given the changes to the text of each of its files.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "translator/edits.hpp"
#include "translator/record.hpp"

namespace svs::translator {

// New text for the bytes [begin, end) of a file. It may have any number of lines: what follows it
// keeps its line number.
struct Splice {
  std::size_t begin;
  std::size_t end;
  std::string text;
  // Preprocessing directives to stand on lines of their own, around the text.
  std::string directives_before = {};
  std::string directives_after = {};
};

// Each file's splices are in order and do not overlap.
using Splices = std::map<FileIndex, std::vector<Splice>>;

Rendering render(const Record& record, const Splices& splices, const std::string& prologue,
                 const std::string& epilogue, const RenderOptions& options);

// Appends `text`, after a space if its first token could otherwise merge with the one before.
void append_apart(std::string& out, std::string_view text);

}  // namespace svs::translator
