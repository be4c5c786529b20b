// A recording as the text of each file. docs/profiling.md describes them.
#pragma once

#include <string>
#include <string_view>

#include "observe/recording.hpp"

namespace svs::detail::observe {

// Raised when a field of any of these files changes its meaning or goes away.
inline constexpr int format_version = 1;

std::string stats_text(const recording& data);
std::string stats_json(const recording& data);
std::string trace_json(const recording& data);
std::string graph_dot(const recording& data);
std::string dropped_from_graph(const recording& data);

// What the formats share. None of it depends on the locale.

std::string_view name_of(reason why);
std::string place_of(const site_record& record);
std::string counted(std::uint64_t count, std::string_view noun);
std::string decimal(double value, int places);
std::string duration_text(nanoseconds time);

// With their quotes. A byte that is not part of valid UTF-8 becomes U+FFFD.
std::string json_string(std::string_view text);
std::string dot_string(std::string_view text);

// Builds the text of one JSON object.
class json_object {
 public:
  json_object& json(std::string_view key, std::string_view value);
  json_object& text(std::string_view key, std::string_view value) {
    return json(key, json_string(value));
  }
  json_object& number(std::string_view key, std::integral auto value) {
    return json(key, std::to_string(value));
  }
  [[nodiscard]] std::string done() const { return '{' + members_ + '}'; }

 private:
  std::string members_;
};

class json_array {
 public:
  void add(const json_object& item) { items_ += (items_.empty() ? "" : ",\n") + item.done(); }
  [[nodiscard]] std::string done() const { return '[' + items_ + ']'; }

 private:
  std::string items_;
};

}  // namespace svs::detail::observe
