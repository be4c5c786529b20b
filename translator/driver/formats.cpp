#include "translator/driver/formats.hpp"

#include <charconv>
#include <stdexcept>

#include "translator/driver/system.hpp"

namespace svs::driver {
namespace {

constexpr int fields_version = 1;
// GCC's limit. A count, unlike a depth, also stops files that each name the next one twice.
constexpr int most_response_files = 2000;

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

std::string make_escaped(std::string_view path) {
  std::string out;
  for (const char c : path) {
    if (c == ' ' || c == '\t' || c == '#') out += '\\';
    if (c == '$') out += '$';
    out += c;
  }
  return out;
}

std::string fields_heading(std::string_view kind, std::string_view body) {
  return "svs " + std::string(kind) + ' ' + std::to_string(fields_version) + ' ' + digest(body);
}

}  // namespace

Words parse_response_file(std::string_view text) {
  text = text.substr(0, text.find('\0'));
  Words words;
  bool in_word = false;
  char quote = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (quote == 0 && is_space(c)) {
      in_word = false;
      continue;
    }
    if (!std::exchange(in_word, true)) words.emplace_back();
    if (c == '\\') {
      if (++i < text.size()) words.back() += text[i];
    } else if (c == quote) {
      quote = 0;
    } else if (quote == 0 && (c == '"' || c == '\'')) {
      quote = c;
    } else {
      words.back() += c;
    }
  }
  return words;
}

std::string format_response_file(const Words& words) {
  std::string text;
  for (const std::string& word : words) {
    text += '"' + replace_all(replace_all(word, "\\", "\\\\"), "\"", "\\\"") + "\"\n";
  }
  return text;
}

Words expand_response_files(const Words& arguments) {
  Words expanded;
  Words pending(arguments.rbegin(), arguments.rend());
  for (int files = 0; !pending.empty();) {
    std::string argument = std::move(pending.back());
    pending.pop_back();
    const auto text = argument.starts_with('@') && argument != "@-" ? read_file(argument.substr(1))
                                                                    : std::nullopt;
    if (!text) {
      expanded.push_back(std::move(argument));
      continue;
    }
    if (++files > most_response_files) {
      throw std::runtime_error("too many response files at '" + argument +
                               "': does it include itself?");
    }
    const Words words = parse_response_file(*text);
    pending.insert(pending.end(), words.rbegin(), words.rend());
  }
  return expanded;
}

std::optional<std::string> amend_depfile(std::string text, const DepfileChanges& changes) {
  const std::string translated = make_escaped(changes.translated);
  const std::size_t at = text.find(translated);
  if (at == std::string::npos) return std::nullopt;
  std::string prerequisites = make_escaped(changes.original);
  std::string phony_rules;
  for (const std::string& path : changes.added) {
    prerequisites += " \\\n " + make_escaped(path);
    phony_rules += make_escaped(path) + ":\n";
  }
  text.replace(at, translated.size(), prerequisites);
  if (!changes.anchor.empty()) text = replace_all(text, make_escaped(changes.anchor), "");
  if (!text.ends_with('\n')) text += '\n';
  return changes.phony_targets ? text + phony_rules : text;
}

void Fields::add(std::string name, std::string value) {
  entries_.emplace_back(std::move(name), std::move(value));
}

Words Fields::all(std::string_view name) const {
  Words values;
  for (const auto& [key, value] : entries_) {
    if (key == name) values.push_back(value);
  }
  return values;
}

std::optional<std::string> Fields::first(std::string_view name) const {
  for (const auto& [key, value] : entries_) {
    if (key == name) return value;
  }
  return std::nullopt;
}

std::string Fields::encode(std::string_view kind) const {
  std::string body;
  for (const auto& [name, value] : entries_) {
    body += name + ' ' + std::to_string(value.size()) + ' ' + value + '\n';
  }
  return fields_heading(kind, body) + '\n' + body;
}

std::optional<Fields> Fields::decode(std::string_view kind, std::string_view bytes) {
  const auto take_until = [&](char separator) {
    const std::string_view part = bytes.substr(0, bytes.find(separator));
    bytes.remove_prefix(std::min(part.size() + 1, bytes.size()));
    return part;
  };
  const std::string_view heading = take_until('\n');
  if (heading != fields_heading(kind, bytes)) return std::nullopt;
  Fields fields;
  while (!bytes.empty()) {
    const std::string_view name = take_until(' ');
    const std::string_view digits = take_until(' ');
    std::size_t size = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), size);
    if (error != std::errc() || end != digits.end() || size >= bytes.size()) return std::nullopt;
    fields.add(std::string(name), std::string(bytes.substr(0, size)));
    bytes.remove_prefix(size + 1);
  }
  return fields;
}

}  // namespace svs::driver
