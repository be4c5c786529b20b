// The SVS_ environment variables that every executor obeys, and parsers for the others.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>

namespace svs::detail {

struct run_settings {
  // SVS_THREADS. Zero stands for the usable CPUs; ask thread_count() in pool.hpp.
  unsigned threads = 0;
  // SVS_EAGER: take the parallel path however small the tasks, even on one thread.
  bool eager = false;
  // SVS_HOSTILE=SEED: pick legal but unlikely orders, tiny windows and narrow signatures, by
  // hostile_below(). Implies `eager`.
  std::optional<std::uint64_t> hostile;
  // SVS_SIGNATURE_BITS, rounded up to a power of two. Zero lets the width adapt.
  std::uint64_t signature_bits = 0;
  // SVS_DOMAIN_SIZE: the most objects under one master node. Zero lets it adapt.
  std::uint64_t domain_size = 0;
};

inline constexpr unsigned most_threads = 1024;

// Reads the environment at the first call.
const run_settings& settings();

// For tests that sweep settings in one process. No task may be outstanding.
void override_settings(const run_settings& wanted);

// A number in [0, bound) from this thread's stream, which the hostile seed fixes.
std::uint64_t hostile_below(std::uint64_t bound);

// The width for the next window's signatures, or zero if it is to adapt.
std::uint64_t forced_signature_bits();

// An unset or empty variable gives nothing. Any other value that does not fit is a fatal error
// that names the variable and says what it takes.
std::optional<std::string_view> text_variable(const char* name);
std::optional<std::uint64_t> number_variable(const char* name, std::uint64_t least,
                                             std::uint64_t greatest);
std::optional<bool> flag_variable(const char* name);
// The index of the value among `choices`.
std::optional<std::size_t> choice_variable(const char* name,
                                           std::initializer_list<std::string_view> choices);

// Decimal digits and nothing else.
std::optional<std::uint64_t> parse_number(std::string_view text);

}  // namespace svs::detail
