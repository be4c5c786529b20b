#include "translator/driver/include_scan.hpp"

#include <sys/stat.h>

#include <cstdlib>
#include <set>
#include <unordered_set>
#include <utility>

#include "translator/driver/system.hpp"

namespace svs::driver {
namespace {

struct HeaderName {
  std::string name;
  bool quoted;
};

void skip_blanks(std::string_view& text) {
  for (;;) {
    if (consume(text, "/*")) {
      text.remove_prefix(std::min(text.find("*/"), text.size()));
      consume(text, "*/");
    } else if (!consume(text, " ") && !consume(text, "\t") && !consume(text, "\\\n") &&
               !consume(text, "\\\r\n")) {
      return;
    }
  }
}

std::string_view take_identifier(std::string_view& text) {
  skip_blanks(text);
  const auto end = std::find_if_not(text.begin(), text.end(), is_identifier_character);
  const std::string_view name(text.begin(), end);
  text.remove_prefix(name.size());
  skip_blanks(text);
  return name;
}

std::optional<HeaderName> header_name(std::string_view text) {
  const bool quoted = consume(text, "\"");
  if (!quoted && !consume(text, "<")) return std::nullopt;
  const std::size_t end = text.find_first_of(quoted ? "\"\n" : ">\n");
  if (end == std::string_view::npos || text[end] == '\n') return std::nullopt;
  return HeaderName{std::string(text.substr(0, end)), quoted};
}

// Whether only blanks, a comment's end or a byte order mark can stand before `text` on its line.
bool starts_line(std::string_view before) {
  before = before.substr(0, before.find_last_not_of(" \t\f\v") + 1);
  return before.empty() || before.ends_with('\n') || before.ends_with('\r') ||
         before.ends_with("*/") || before == "\xEF\xBB\xBF";
}

class Scanner {
 public:
  explicit Scanner(const Command& command) : quote_directories_(command.values("-iquote")) {
    const auto add_from_environment = [&](const char* variable) {
      if (const char* list = std::getenv(variable)) append(directories_, split(list, ':'));
    };
    const std::string root = command.last_value("--sysroot=").value_or("");
    directories_ = command.values("-I");
    add_from_environment("CPATH");
    append(directories_, command.values("-isystem"));
    append(directories_, command.values("-cxx-isystem"));
    add_from_environment("CPLUS_INCLUDE_PATH");
    append(directories_, {root + "/usr/local/include", root + "/usr/include"});
    append(directories_, command.values("-idirafter"));
    for (std::string& directory : directories_) {
      if (directory.starts_with('=')) directory.replace(0, 1, root);
    }
    for (const std::string& definition : command.values("-D")) {
      note_definition(std::string_view(definition).substr(definition.find('=') + 1));
    }
    for (const std::string& forced : command.values("-include")) follow({forced, true}, "", false);
    for (const std::string& precompiled : command.values("-include-pch")) {
      follow({without_extension(precompiled), true}, "", false);
    }
  }

  Dialect run(const std::string& source, std::string_view text) {
    scan(source, text);
    while (!found_ && !pending_.empty()) {
      const std::string path = std::move(pending_.back());
      pending_.pop_back();
      scan(path, read_file(path).value_or(""));
    }
    if (found_) return Dialect::Likely;
    return computed_by_user_ ? Dialect::Unknown : Dialect::No;
  }

 private:
  void scan(const std::string& path, std::string_view text) {
    const std::string directory = directory_of(path);
    for (std::size_t at = text.find('#'); at != std::string_view::npos && !found_;
         at = text.find('#', at + 1)) {
      if (!starts_line(text.substr(0, at))) continue;
      std::string_view rest = text.substr(at + 1);
      const std::string_view directive = take_identifier(rest);
      if (directive == "define") {
        take_identifier(rest);
        note_definition(rest);
      } else if (is_one_of(directive, {"include", "include_next", "import"})) {
        if (const auto header = header_name(rest)) {
          follow(*header, directory, directive == "include_next");
        } else {
          computing_directories_.insert(directory);
          computed_by_user_ = computed_by_user_ || !contains(path, "/usr/include/");
        }
      }
    }
    if (pending_.empty()) follow_definitions();
  }

  void note_definition(std::string_view replacement) {
    if (auto header = header_name(replacement)) defined_names_.push_back(std::move(*header));
  }

  // Libraries such as Eigen and Boost compute names so often that asking the preprocessor would
  // tax all their users. What they fetch from outside themselves is a macro's whole definition.
  void follow_definitions() {
    for (const std::string& directory : computing_directories_) {
      for (const HeaderName& header : defined_names_) follow(header, directory, false);
    }
  }

  void follow(const HeaderName& header, const std::string& beside, bool every_match) {
    const std::string rooted = '/' + header.name;
    if (rooted.ends_with("/svs/svs.hpp") || rooted.ends_with("/svs/keywords.hpp")) found_ = true;
    if (header.name.starts_with('/')) {
      visit(header.name);
      return;
    }
    if (header.quoted && visit(beside + header.name) && !every_match) return;
    const char form = every_match ? '+' : header.quoted ? '"' : '<';
    if (!searched_.insert(form + header.name).second) return;
    for (const Words* list : {&quote_directories_, &directories_}) {
      if (list == &quote_directories_ && !header.quoted) continue;
      for (const std::string& directory : *list) {
        if (visit(directory + rooted) && !every_match) return;
      }
    }
  }

  // Returns whether the file exists.
  bool visit(const std::string& path) {
    struct stat status{};
    if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return false;
    if (visited_.emplace(status.st_dev, status.st_ino).second) pending_.push_back(path);
    return true;
  }

  Words quote_directories_;
  Words directories_;
  Words pending_;
  std::set<std::pair<dev_t, ino_t>> visited_;
  std::unordered_set<std::string> searched_;
  std::vector<HeaderName> defined_names_;
  std::set<std::string> computing_directories_;
  bool computed_by_user_ = false;
  bool found_ = false;
};

}  // namespace

Dialect scan_includes(const Command& command, const std::string& source, std::string_view text) {
  return Scanner(command).run(source, text);
}

}  // namespace svs::driver
