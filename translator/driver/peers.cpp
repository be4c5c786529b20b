#include "translator/driver/peers.hpp"

#include <set>
#include <stdexcept>
#include <utility>

#include "translator/driver/back_end.hpp"
#include "translator/driver/formats.hpp"
#include "translator/driver/system.hpp"

namespace svs::driver {
namespace {

constexpr const char* summary_kind = "summary";

// The digest shows an edit that raced with the summary's making. The stamp shows a file that was
// touched, and so rebuilt, because something changed that no list of inputs holds.
std::string state_of(const std::string& path, const std::string& contents_digest) {
  return contents_digest + ' ' + modification_stamp(path);
}

// What follows the bracket that closes the first one.
std::string_view after_parentheses(std::string_view text) {
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '(') ++depth;
    if (text[i] == ')' && --depth <= 0) return text.substr(i + 1);
  }
  return {};
}

std::string_view trim_front(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
}

}  // namespace

std::string encode_summary(const Summary& summary) {
  Fields fields;
  for (const Summary::Input& input : summary.inputs) {
    fields.add("input", input.path);
    fields.add("state", state_of(input.path, input.digest));
    fields.add("origin", input.system ? "system" : "user");
  }
  for (const std::string& symbol : summary.symbols) fields.add("symbol", symbol);
  if (summary.loose_floating_point) fields.add("loose-floating-point");
  fields.add("bitcode", summary.bitcode);
  return fields.encode(summary_kind);
}

std::optional<Summary> decode_current_summary(std::string_view bytes) {
  const std::optional<Fields> fields = Fields::decode(summary_kind, bytes);
  if (!fields) return std::nullopt;
  const Words paths = fields->all("input");
  const Words states = fields->all("state");
  const Words origins = fields->all("origin");
  if (paths.empty() || states.size() != paths.size() || origins.size() != paths.size()) return {};
  Summary summary{{},
                  fields->all("symbol"),
                  fields->first("loose-floating-point").has_value(),
                  fields->first("bitcode").value_or("")};
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const auto contents = is_regular_file(paths[i]) ? read_file(paths[i]) : std::nullopt;
    if (!contents) return std::nullopt;
    summary.inputs.push_back({paths[i], digest(*contents), origins[i] == "system"});
    if (state_of(paths[i], summary.inputs.back().digest) != states[i]) return std::nullopt;
  }
  return summary;
}

bool may_define(std::string_view text, std::string_view name) {
  if (name.empty()) return false;
  const bool is_operator = name == "operator";
  for (auto at = text.find(name); at != std::string_view::npos; at = text.find(name, at + 1)) {
    std::string_view rest = text.substr(at + name.size());
    if (at > 0 && is_identifier_character(text[at - 1])) continue;
    if (is_operator) return true;
    rest = trim_front(rest);
    if (!rest.starts_with('(') && !rest.starts_with('<')) continue;
    // A call or a declaration goes on with punctuation.
    rest = trim_front(after_parentheses(rest));
    if (starts_with_one_of(rest, {"{", ":", "->", "//", "/*", "#", "&", "= default"}) ||
        (!rest.empty() && is_identifier_character(rest.front()))) {
      return true;
    }
  }
  return false;
}

Peers::Peers(const std::vector<Peer>& peers, PeerSettings settings)
    : settings_(std::move(settings)) {
  std::set<std::pair<std::string, Words>> seen;
  for (const Peer& peer : peers) {
    if (!seen.emplace(peer.file, peer.command).second || !is_regular_file(peer.file)) continue;
    entries_.push_back({peer, read_file(peer.file).value_or("")});
  }
}

const Summary* Peers::find(const std::string& symbol, std::string_view name) {
  const Summary* found = nullptr;
  for (Entry& entry : entries_) {
    if (!may_define(entry.text, name)) continue;
    if (!std::exchange(entry.tried, true)) {
      try {
        entry.summary = load_or_make(entry);
      } catch (const std::runtime_error&) {
        // Without a summary the call is an unknown effect, which the analysis reports.
      }
    }
    // It may hold the definition that the linker picks.
    if (!entry.summary) return nullptr;
    const Words& symbols = entry.summary->symbols;
    if (std::find(symbols.begin(), symbols.end(), symbol) == symbols.end()) continue;
    if (found != nullptr) return nullptr;
    found = &*entry.summary;
  }
  return found;
}

std::optional<Words> Peers::clang_arguments_for(const Entry& entry) const {
  const Peer& peer = entry.peer;
  if (peer.command.empty()) return settings_.clang_arguments;
  Words words(peer.command.begin() + 1, peer.command.end());
  for (std::string& word : words) {
    if (word.starts_with('@') && !word.starts_with("@/")) word.insert(1, peer.directory + '/');
  }
  Command command = parse_command(words);
  command.check = settings_.check;
  if (command.inputs(Argument::Kind::Source).empty() || unsupported_option(command)) return {};
  const Dialect dialect =
      command.has({"-std="}) ? Dialect::Unknown : scan_includes(command, peer.file, entry.text);
  const auto back_end = probe_back_end(peer.command.front(), command, dialect, peer.directory);
  if (!back_end) return std::nullopt;
  return clang_arguments(command, *back_end, settings_.svs_headers);
}

std::optional<Summary> Peers::load_or_make(const Entry& entry) const {
  const std::optional<Words> for_clang = clang_arguments_for(entry);
  if (!for_clang) return std::nullopt;
  Words options{entry.peer.file, "--svs-summarize"};
  if (settings_.check) options.emplace_back("--svs-check");
  options.emplace_back("--");
  append(options, *for_clang);

  // Whatever shapes a summary, other than the files that it lists, is in its name.
  const std::string directory = absolute_path(entry.peer.directory);
  const std::string key =
      digest(modification_stamp(settings_.translator) + directory + format_response_file(options));
  const std::string store = absolute_path(settings_.store);
  const std::string path = store + '/' + base_name(entry.peer.file) + '-' + key + ".summary";
  if (auto stored = decode_current_summary(read_file(path).value_or(""))) return stored;

  // In a process of its own, since a peer that crashes Clang must cost only its summary.
  make_directories(store);
  Words arguments{settings_.translator, "-o", path};
  append(arguments, options);
  if (!run({arguments, "/dev/null", "/dev/null", "/dev/null", directory}).ok()) return {};
  return decode_current_summary(read_file(path).value_or(""));
}

}  // namespace svs::driver
