// The file formats that the driver reads and writes.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "translator/driver/text.hpp"

namespace svs::driver {

// Response files, by GCC's rules: white space separates, quotes group, a backslash escapes.
Words parse_response_file(std::string_view text);
std::string format_response_file(const Words& words);
// Replaces each `@file` that can be read. Throws std::runtime_error if files include each other.
Words expand_response_files(const Words& arguments);

// What the back end cannot know when it lists the dependencies of a translated file.
struct DepfileChanges {
  std::string translated;
  std::string original;  // empty for standard input
  std::string anchor;    // see RenderOptions
  Words added;
  bool phony_targets = false;  // -MP
};

// Empty if `text` is not about the translated file.
std::optional<std::string> amend_depfile(std::string text, const DepfileChanges& changes);

// SvS's own files are lists of named byte strings, under a line "svs KIND VERSION CHECKSUM".
class Fields {
 public:
  void add(std::string name, std::string value = {});
  [[nodiscard]] Words all(std::string_view name) const;
  [[nodiscard]] std::optional<std::string> first(std::string_view name) const;

  [[nodiscard]] std::string encode(std::string_view kind) const;
  // Empty if the bytes are damaged, or of another kind or version.
  static std::optional<Fields> decode(std::string_view kind, std::string_view bytes);

 private:
  std::vector<std::pair<std::string, std::string>> entries_;
};

}  // namespace svs::driver
