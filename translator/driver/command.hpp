// A g++ or clang++ command line, understood as far as svs-cc needs to.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/warning_options.hpp"
#include "translator/driver/text.hpp"

namespace svs::driver {

// An option with its value, or an input file.
struct Argument {
  enum class Kind : std::uint8_t {
    Option,
    Source,      // C++ that may need translating
    Header,      // to be precompiled
    OtherInput,  // another language, or for the linker
  };

  Kind kind = Kind::Option;
  Words words;  // as given
  // "-I" and "dir", however they were spelled. An option that takes no value has only a name, and
  // an input has only a value.
  std::string name;
  std::string value;
};

// Where the compiler stops. Of several, the first in this list wins.
enum class Goal : std::uint8_t { Preprocess, CheckSyntax, Assembly, Object, Link };

struct Command {
  // For the back end. Options behind -Wp and -Xpreprocessor come again at the end as copies with
  // no words, so that they are found by name and not passed twice.
  std::vector<Argument> arguments;
  Goal goal = Goal::Link;
  bool lacks_last_value = false;  // which is the back end's to report

  std::string compiler;  // empty unless --svs-cxx names one
  Words launcher;
  bool emit = false;
  bool check = false;
  std::string explain;  // the format, if any
  Words peers;
  Words peer_options;  // --svs-database and the like, for the translator
  analysis::WarningOptions warnings;
  Words warning_options;
  Words unknown_warnings;

  [[nodiscard]] bool has(Names names) const;
  [[nodiscard]] Words values(std::string_view name) const;
  [[nodiscard]] std::optional<std::string> last_value(std::string_view name) const;
  [[nodiscard]] Words inputs(Argument::Kind kind) const;
  [[nodiscard]] bool writes_depfile() const;
  // A path as the -ffile-prefix-map and -fdebug-prefix-map options would have it recorded.
  [[nodiscard]] std::string mapped_path(const std::string& path) const;
  // The files that the back end may write for `source`.
  [[nodiscard]] std::string output_for(const std::string& source) const;
  [[nodiscard]] Words depfiles_for(const std::string& source) const;
};

// Expands response files. Throws std::runtime_error on a bad --svs-... option.
Command parse_command(const Words& arguments);

}  // namespace svs::driver
