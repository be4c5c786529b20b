#include "observe/formats.hpp"

#include <charconv>

namespace svs::detail::observe {
namespace {

// The length of the UTF-8 sequence at the start of `text`, or 0 if it is overlong, cut short, a
// surrogate or out of range.
std::size_t utf8_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return 1;
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC0 || lead > 0xF4 || text.size() < length) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6 | (next & 0x3F);
  }
  constexpr char32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= least[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

// `escape` gives the spelling of an ASCII character other than a quote or a backslash.
std::string quoted(std::string_view text, std::string (*escape)(char)) {
  std::string out = "\"";
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (length == 0) {
      out += "\xEF\xBF\xBD";
    } else if (length > 1) {
      out += text.substr(0, length);
    } else if (text.front() == '"' || text.front() == '\\') {
      out += {'\\', text.front()};
    } else {
      out += escape(text.front());
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return out + '"';
}

}  // namespace

std::string json_string(std::string_view text) {
  return quoted(text, [](char c) -> std::string {
    if (c >= ' ') return {c};
    return {'\\', 'u', '0', '0', "01"[c / 16], "0123456789abcdef"[c % 16]};
  });
}

std::string dot_string(std::string_view text) {
  return quoted(text, [](char c) -> std::string {
    if (c == '&') return "&amp;";  // Graphviz reads entities even in a quoted label
    if (c == '\n') return "\\n";
    return {c < ' ' ? ' ' : c};
  });
}

json_object& json_object::json(std::string_view key, std::string_view value) {
  if (!members_.empty()) members_ += ',';
  members_ += json_string(key) + ':';
  members_ += value;
  return *this;
}

std::string_view name_of(reason why) {
  constexpr std::string_view names[] = {
      "there is one thread",
      "too little work to share",
      "timed to learn whether threads pay",
      "threads were tried and were slower",
      "the tasks conflict in a chain",
      "the footprint could not be bounded",
      "the task's effects are unknown",
      "tasks touch what the loop's head uses",
      "the threads were already busy",
      "too many tasks were pending",
  };
  static_assert(std::size(names) == reason_count);
  return names[static_cast<std::size_t>(why)];
}

std::string place_of(const site_record& record) {
  return record.file + ':' + std::to_string(record.line);
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return std::to_string(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

std::string decimal(double value, int places) {
  char digits[64];
  return {digits,
          std::to_chars(digits, std::end(digits), value, std::chars_format::fixed, places).ptr};
}

std::string duration_text(nanoseconds time) {
  const auto exact = static_cast<double>(time);
  if (exact >= 1e9) return decimal(exact / 1e9, 2) + " s";
  if (exact >= 1e6) return decimal(exact / 1e6, 2) + " ms";
  if (exact >= 1e3) return decimal(exact / 1e3, 2) + " us";
  return std::to_string(time) + " ns";
}

}  // namespace svs::detail::observe
