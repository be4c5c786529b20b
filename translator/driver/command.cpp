#include "translator/driver/command.hpp"

#include <stdexcept>
#include <utility>

#include "translator/driver/formats.hpp"
#include "translator/driver/system.hpp"

namespace svs::driver {
namespace {

// clang-format off
// Options whose value is the next argument, unless it is attached. A name stands before any other
// that it begins with.
const Names attached_or_separate = {
    "-D", "-U", "-I", "-L", "-B", "-MF", "-MT", "-MQ", "-MJ", "-o", "-x", "-l", "-include-pch",
    "-include", "-imacros", "-iquote", "-isystem-after", "-isystem", "-idirafter", "-iprefix",
    "-iwithprefixbefore", "-iwithprefix", "-isysroot", "-imultilib", "-ivfsoverlay"};
const Names separate_only = {
    "-Xlinker", "-Xassembler", "-Xpreprocessor", "-Xclang", "-Xanalyzer", "-mllvm", "-T", "-u",
    "-z", "-e", "-A", "-arch", "-aux-info", "-dumpbase", "-dumpbase-ext", "-dumpdir", "-wrapper",
    "-target", "-resource-dir", "-rpath", "-cxx-isystem", "-serialize-diagnostics",
    "--serialize-diagnostics", "-working-directory", "--param", "--config", "-specs"};
// Options that take `=VALUE` or the next argument, and the names that they go by here.
const std::initializer_list<std::pair<std::string_view, std::string_view>> long_options = {
    {"-std", "-std="}, {"--std", "-std="}, {"--sysroot", "--sysroot="}, {"--output", "-o"},
    {"--language", "-x"}, {"--include", "-include"}, {"--imacros", "-imacros"},
    {"--define-macro", "-D"}, {"--undefine-macro", "-U"}, {"--include-directory", "-I"},
    {"--library-directory", "-L"}};
// clang-format on

class Parser {
 public:
  explicit Parser(Words words) : words_(std::move(words)) {}

  Command parse() && {
    while (next_ < words_.size()) {
      const std::string word = words_[next_++];
      if (word.starts_with("--svs-")) {
        parse_own(word);
      } else if (word == "-" || !word.starts_with('-')) {
        command_.arguments.push_back({input_kind(word), {word}, "", word});
      } else if (!parse_warning(word)) {
        add_option(parse_option(word));
      }
    }
    add_copies(std::exchange(for_preprocessor_, {}));
    command_.goal = goal();
    return std::move(command_);
  }

 private:
  Argument parse_option(const std::string& word) {
    const auto with_next = [&](std::string_view name) {
      if (next_ == words_.size()) {
        command_.lacks_last_value = true;
        return Argument{Argument::Kind::Option, {word}, "", ""};
      }
      const std::string& value = words_[next_++];
      return Argument{Argument::Kind::Option, {word, value}, std::string(name), value};
    };
    const auto attached = [&](std::string_view name, std::size_t length) {
      return Argument{Argument::Kind::Option, {word}, std::string(name), word.substr(length)};
    };
    if (is_one_of(word, separate_only)) return with_next(word);
    for (const auto& [spelling, name] : long_options) {
      if (word == spelling) return with_next(name);
      if (word.starts_with(spelling) && word[spelling.size()] == '=') {
        return attached(name, spelling.size() + 1);
      }
    }
    for (const std::string_view name : attached_or_separate) {
      if (word == name) return with_next(name);
      if (word.starts_with(name)) return attached(name, name.size());
    }
    return word.starts_with("-Wl,") ? attached("-Wl,", 4) : attached(word, word.size());
  }

  void add_option(Argument option) {
    if (option.name == "-x") language_ = option.value;
    if (option.name == "-Xpreprocessor") for_preprocessor_.push_back(option.value);
    if (option.name.starts_with("-Wp,"))
      append(for_preprocessor_, split(option.name.substr(4), ','));
    // CMake hands Clang its precompiled header as `-Xclang -include -Xclang FILE`.
    if (option.name == "-Xclang" && is_one_of(option.value, {"-include", "-include-pch"}) &&
        next_ + 1 < words_.size() && words_[next_] == "-Xclang") {
      option.name = std::exchange(option.value, words_[next_ + 1]);
      append(option.words, {"-Xclang", option.value});
      next_ += 2;
    }
    command_.arguments.push_back(std::move(option));
  }

  void add_copies(Words options) {
    words_ = std::move(options);
    for (next_ = 0; next_ < words_.size();) {
      Argument copy = parse_option(std::string(words_[next_++]));
      const bool names_depfile = is_one_of(copy.name, {"-MD", "-MMD"}) && next_ < words_.size();
      copy.words.clear();
      command_.arguments.push_back(std::move(copy));
      // Unlike the driver's, the preprocessor's -MD takes the file's name.
      if (names_depfile) {
        command_.arguments.push_back({Argument::Kind::Option, {}, "-MF", words_[next_++]});
      }
    }
  }

  bool parse_warning(const std::string& word) {
    using Option = analysis::WarningOptions::Option;
    const Option option = command_.warnings.parse(word);
    if (option == Option::Unknown) command_.unknown_warnings.push_back(word);
    if (option == Option::Own ||
        is_one_of(word, {"-w", "--no-warnings", "-Werror", "-Wno-error"})) {
      command_.warning_options.push_back(word);
    }
    return option != Option::Foreign;
  }

  void parse_own(const std::string& word) {
    const std::size_t equals = word.find('=');
    const std::string name = word.substr(0, equals);
    const auto value = [&] {
      std::string text;
      if (equals != std::string::npos) {
        text = word.substr(equals + 1);
      } else if (next_ < words_.size()) {
        text = words_[next_++];
      }
      if (text.empty()) throw std::runtime_error("'" + name + "' needs a value");
      return text;
    };
    if (word == "--svs-emit") {
      command_.emit = true;
    } else if (word == "--svs-check") {
      command_.check = true;
    } else if (name == "--svs-explain") {
      command_.explain = equals == std::string::npos ? "text" : word.substr(equals + 1);
      if (!is_one_of(command_.explain, {"text", "json", "dot"})) {
        throw std::runtime_error("unknown format in '" + word + "': use text, json or dot");
      }
    } else if (name == "--svs-cxx") {
      command_.compiler = value();
    } else if (name == "--svs-launcher") {
      command_.launcher.push_back(value());
    } else if (name == "--svs-peer") {
      command_.peers.push_back(value());
    } else if (is_one_of(name, {"--svs-database", "--svs-objects", "--svs-summaries"})) {
      command_.peer_options.push_back(name + '=' + value());
    } else {
      throw std::runtime_error("unknown option '" + word + "'; 'svs-cc --help' lists them");
    }
  }

  [[nodiscard]] Argument::Kind input_kind(const std::string& path) const {
    if (language_ == "c++") return Argument::Kind::Source;
    if (language_ == "c++-header") return Argument::Kind::Header;
    if (language_ != "none") return Argument::Kind::OtherInput;
    const std::string suffix = extension(path);
    if (is_one_of(suffix, {".cpp", ".cc", ".cxx", ".c++", ".cp", ".CPP", ".C"})) {
      return Argument::Kind::Source;
    }
    if (is_one_of(suffix, {".hpp", ".hh", ".hxx", ".h++", ".hp", ".HPP", ".H", ".h", ".tcc"})) {
      return Argument::Kind::Header;
    }
    return Argument::Kind::OtherInput;
  }

  [[nodiscard]] Goal goal() const {
    if (command_.has({"-E", "-M", "-MM", "--preprocess"})) return Goal::Preprocess;
    if (command_.has({"-fsyntax-only"})) return Goal::CheckSyntax;
    if (command_.has({"-S", "--assemble"})) return Goal::Assembly;
    return command_.has({"-c", "--compile"}) ? Goal::Object : Goal::Link;
  }

  Words words_;
  std::size_t next_ = 0;
  std::string language_ = "none";
  Words for_preprocessor_;
  Command command_;
};

}  // namespace

bool Command::has(Names names) const {
  return std::any_of(arguments.begin(), arguments.end(),
                     [&](const Argument& argument) { return is_one_of(argument.name, names); });
}

Words Command::values(std::string_view name) const {
  Words found;
  for (const Argument& argument : arguments) {
    if (argument.name == name) found.push_back(argument.value);
  }
  return found;
}

std::optional<std::string> Command::last_value(std::string_view name) const {
  const Words found = values(name);
  return found.empty() ? std::nullopt : std::optional(found.back());
}

Words Command::inputs(Argument::Kind kind) const {
  Words found;
  for (const Argument& argument : arguments) {
    if (argument.kind == kind) found.push_back(argument.value);
  }
  return found;
}

bool Command::writes_depfile() const { return has({"-MD", "-MMD"}); }

std::string Command::mapped_path(const std::string& path) const {
  for (auto argument = arguments.rbegin(); argument != arguments.rend(); ++argument) {
    std::string_view map = argument->name;
    if (!consume(map, "-ffile-prefix-map=") && !consume(map, "-fdebug-prefix-map=")) continue;
    const std::size_t equals = map.rfind('=');
    if (equals != std::string_view::npos && path.starts_with(map.substr(0, equals))) {
      return std::string(map.substr(equals + 1)) + path.substr(equals);
    }
  }
  return path;
}

std::string Command::output_for(const std::string& source) const {
  if (goal == Goal::CheckSyntax) return {};
  if (const auto named = last_value("-o")) return *named;
  if (goal == Goal::Link) return "a.out";
  return without_extension(base_name(source)) + (goal == Goal::Assembly ? ".s" : ".o");
}

Words Command::depfiles_for(const std::string& source) const {
  if (!writes_depfile()) return {};
  if (has({"-MF"})) return values("-MF");
  const std::string own = without_extension(base_name(source)) + ".d";
  if (const auto named = last_value("-o")) return {without_extension(*named) + ".d"};
  return {own, "a-" + own};  // GCC adds the prefix when it links
}

Command parse_command(const Words& arguments) {
  return Parser(expand_response_files(arguments)).parse();
}

}  // namespace svs::driver
