// What Clang must be told to see a file as the back-end compiler will.
#pragma once

#include <string>
#include <string_view>

#include "translator/driver/command.hpp"
#include "translator/driver/include_scan.hpp"

namespace svs::driver {

// For a dialect file with no -std. The compilers' own default is a GNU dialect too.
inline constexpr const char* default_standard = "-std=gnu++20";
// Stands for Clang's own headers in a list of directories; the translator knows where they are.
inline constexpr const char* builtin_headers = "<builtin>";
// `-D<prefix>NAME=VALUE` gives the back end's value of a macro that identifies the compiler.
inline constexpr std::string_view back_end_macro_prefix = "__svs_back_end";

// `-D<prefix>NAME` tells of a layout in which the back end differs from Clang 19.
inline constexpr std::string_view layout_macro_prefix = "__svs_layout_";

inline bool identifies_compiler(std::string_view macro) {
  return starts_with_one_of(macro, {"__clang", "__cpp_", "__SANITIZE_"}) ||
         is_one_of(macro, {"__GNUC__", "__GNUC_MINOR__", "__GNUC_PATCHLEVEL__", "__GNUG__",
                           "__llvm__", "__VERSION__", "__cplusplus", "_OPENMP"});
}

struct BackEnd {
  std::string target;
  Words system_directories;
  Words macros;           // NAME=VALUE
  std::string standard;   // the year's last two digits
  int clang_version = 0;  // 0 for GCC
  Words layout_habits = {};
};

// Asks the compiler itself, which may be a wrapper such as mpicxx. Empty if it rejects the flags.
std::optional<BackEnd> probe_back_end(const std::string& compiler, const Command& command,
                                      Dialect dialect, const std::string& directory = {});
BackEnd parse_probe(std::string_view macros, std::string_view log);

// The options that decide what the preprocessor yields, as the back end takes them.
Words preprocessing_options(const Command& command);
Words clang_arguments(const Command& command, const BackEnd& back_end,
                      const std::string& svs_headers);
// For --svs-check: they make the compiler call the checker at every access.
Words checking_options(const std::optional<BackEnd>& back_end);

// An option that rules translation out, if any: one that changes a program's meaning and that Clang
// lacks, or one that changes the layout of what generated code shares with the runtime library.
std::optional<std::string> unsupported_option(const Command& command);

}  // namespace svs::driver
