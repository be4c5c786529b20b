#include "settings.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <charconv>
#include <cstdlib>
#include <string>
#include <svs/detail/errors.hpp>

namespace svs::detail {
namespace {

constexpr std::uint64_t most_signature_bits = std::uint64_t{1} << 24;
constexpr std::uint64_t largest_domain_size = std::uint64_t{1} << 24;

// Changes with the settings, so that each thread's hostile stream starts again.
constinit std::atomic<unsigned> settings_version{1};

[[noreturn]] void reject(const char* name, std::string_view value, const std::string& expected) {
  constexpr std::size_t longest_shown = 80;
  fatal_error(nullptr, 0, "%s is '%.*s', but must be %s", name,
              static_cast<int>(std::min(value.size(), longest_shown)), value.data(),
              expected.c_str());
}

run_settings normalized(run_settings given) {
  given.eager = given.eager || given.hostile.has_value();
  if (given.signature_bits != 0) given.signature_bits = std::bit_ceil(given.signature_bits);
  return given;
}

run_settings& stored_settings() {
  static run_settings stored = normalized({
      .threads = static_cast<unsigned>(number_variable("SVS_THREADS", 1, most_threads).value_or(0)),
      .eager = flag_variable("SVS_EAGER").value_or(false),
      .hostile = number_variable("SVS_HOSTILE", 0, UINT64_MAX),
      .signature_bits = number_variable("SVS_SIGNATURE_BITS", 1, most_signature_bits).value_or(0),
      .domain_size = number_variable("SVS_DOMAIN_SIZE", 1, largest_domain_size).value_or(0),
  });
  return stored;
}

}  // namespace

const run_settings& settings() { return stored_settings(); }

void override_settings(const run_settings& wanted) {
  stored_settings() = normalized(wanted);
  ++settings_version;
}

std::uint64_t hostile_below(std::uint64_t bound) {
  thread_local unsigned version = 0;
  thread_local std::uint64_t state = 0;
  if (const unsigned current = settings_version; version != current) {
    version = current;
    state = settings().hostile.value_or(0);
  }
  // SplitMix64.
  std::uint64_t bits = state += 0x9e3779b97f4a7c15ULL;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL;
  return bound == 0 ? 0 : (bits ^ (bits >> 31)) % bound;
}

std::uint64_t forced_signature_bits() {
  const run_settings& chosen = settings();
  if (chosen.signature_bits != 0 || !chosen.hostile) return chosen.signature_bits;
  // Narrow signatures keep the program's order, so most windows must have wide ones.
  constexpr std::uint64_t widths[] = {1, 128, 0, 0, 0, 0};
  return widths[hostile_below(std::size(widths))];
}

std::optional<std::uint64_t> parse_number(std::string_view text) {
  std::uint64_t number = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, number);
  if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
  return number;
}

std::optional<std::string_view> text_variable(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr || *value == '\0') return std::nullopt;
  return value;
}

std::optional<std::uint64_t> number_variable(const char* name, std::uint64_t least,
                                             std::uint64_t greatest) {
  const auto text = text_variable(name);
  if (!text) return std::nullopt;
  const auto number = parse_number(*text);
  if (!number || *number < least || *number > greatest) {
    reject(name, *text,
           "a whole number from " + std::to_string(least) + " to " + std::to_string(greatest));
  }
  return number;
}

std::optional<bool> flag_variable(const char* name) {
  const auto index = choice_variable(name, {"0", "1"});
  if (!index) return std::nullopt;
  return *index == 1;
}

std::optional<std::size_t> choice_variable(const char* name,
                                           std::initializer_list<std::string_view> choices) {
  const auto text = text_variable(name);
  if (!text) return std::nullopt;
  const auto* found = std::find(choices.begin(), choices.end(), *text);
  if (found != choices.end()) return found - choices.begin();
  std::string expected;
  for (const std::string_view& choice : choices) {
    if (!expected.empty()) expected += &choice + 1 == choices.end() ? " or " : ", ";
    expected += choice;
  }
  reject(name, *text, expected);
}

}  // namespace svs::detail
