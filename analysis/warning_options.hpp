// Which -Wsvs-... warnings are on, and which are errors. It needs no Clang, so svs-cc can use it.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace svs::analysis {

enum class Warning : std::uint8_t { Serialized, NoGain };
inline constexpr std::array<std::string_view, 2> warning_names = {"svs-serialized", "svs-no-gain"};

constexpr std::string_view name_of(Warning warning) {
  return warning_names[static_cast<std::size_t>(warning)];
}

enum class Severity : std::uint8_t { Ignored, Warning, Error };

class WarningOptions {
 public:
  enum class Option : std::uint8_t {
    Foreign,  // for the C++ compiler, though -w and -Werror also count here
    Own,      // to be kept from the C++ compiler
    Unknown,  // begins like one of ours, and is none
  };

  // Takes the arguments of a command line in order: as in GCC and Clang, the last one wins.
  Option parse(std::string_view argument) {
    if (argument == "-w" || argument == "--no-warnings") silent_ = true;
    if (argument == "-Werror") all_errors_ = true;
    if (argument == "-Wno-error") all_errors_ = false;
    if (!consume(argument, "-W")) return Option::Foreign;
    const bool positive = !consume(argument, "no-");
    const bool about_errors = consume(argument, "error=");
    if (argument != "svs" && !argument.starts_with("svs-")) return Option::Foreign;

    Option result = Option::Unknown;
    for (std::size_t i = 0; i < warning_names.size(); ++i) {
      if (argument != "svs" && argument != warning_names[i]) continue;
      if (about_errors) states_[i].error = positive;
      if (positive || !about_errors) states_[i].enabled = positive;
      result = Option::Own;
    }
    return result;
  }

  [[nodiscard]] Severity severity(Warning warning) const {
    const State& state = states_[static_cast<std::size_t>(warning)];
    if (silent_ || !state.enabled) return Severity::Ignored;
    return state.error.value_or(all_errors_) ? Severity::Error : Severity::Warning;
  }

 private:
  struct State {
    bool enabled = true;
    std::optional<bool> error;
  };

  static bool consume(std::string_view& text, std::string_view prefix) {
    if (!text.starts_with(prefix)) return false;
    text.remove_prefix(prefix.size());
    return true;
  }

  std::array<State, warning_names.size()> states_{};
  bool silent_ = false;
  bool all_errors_ = false;
};

}  // namespace svs::analysis
