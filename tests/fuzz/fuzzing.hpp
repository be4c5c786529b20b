// What the fuzzers share. An input's first byte chooses the parser, and the rest is its text.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <source_location>
#include <string>
#include <string_view>

namespace fuzz {

inline void require(bool holds, std::source_location place = std::source_location::current()) {
  if (holds) return;
  std::fprintf(stderr, "%s:%u: the property does not hold\n", place.file_name(), place.line());
  std::abort();
}

// In the working directory, which fuzz.py makes for the purpose.
inline std::string as_file(const std::string& path, std::string_view bytes) {
  require(static_cast<bool>(std::ofstream(path, std::ios::binary) << bytes));
  return path;
}

// The readers that belong to one sample each.
void read_blackscholes(const std::string& path);
void read_canneal(const std::string& path);
void read_fluid(const std::string& path);

}  // namespace fuzz
