#include "translator/driver/build.hpp"

#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <stdexcept>

#include "translator/driver/back_end.hpp"
#include "translator/driver/formats.hpp"
#include "translator/driver/include_scan.hpp"
#include "translator/driver/report.hpp"

namespace svs::driver {
namespace {

// Longer command lines go through a response file, well before the kernel would refuse them.
constexpr std::size_t longest_command_line = std::size_t{1} << 16;
// The analysis bounds its own work. Should that ever fail, the build still ends.
constexpr unsigned translator_cpu_seconds = 300;

// A source that may be in the dialect.
struct Unit {
  std::string source;
  std::string translated = {};  // empty: the back end gets the source itself
  Fields report = {};
  std::string failure = {};  // why it is built sequentially
};

class Build {
 public:
  Build(const Command& command, const std::string& compiler, const Installation& installation)
      : command_(command),
        compiler_(compiler),
        installation_(installation),
        sources_(command.inputs(Argument::Kind::Source)) {}

  Exit run() {
    check_usage();
    for (const std::string& source : sources_) {
      if (may_be_dialect(source) || command_.emit) units_.push_back({source});
    }
    dialect_ = !units_.empty();
    for (const std::string& header : command_.inputs(Argument::Kind::Header)) {
      dialect_ = dialect_ || may_be_dialect(header);
    }
    const bool only_preprocess = command_.goal == Goal::Preprocess && !command_.emit;
    if (units_.empty() || only_preprocess) become_compiler();

    forward_signals();
    workspace_.emplace(preferred_workspace());
    if (!translate_all()) return {1};
    if (command_.emit) return emit(units_.front());
    // The translator has checked the syntax.
    const bool explained = command_.goal == Goal::CheckSyntax && !command_.explain.empty() &&
                           dialect_ && units_.size() == sources_.size() && !any_failed();
    return explained ? Exit() : report_failures(compile());
  }

 private:
  [[nodiscard]] bool has_peers() const {
    return !command_.peers.empty() || !command_.peer_options.empty();
  }

  // A task's plan holds only as long as the functions that it calls stay as they are. So either
  // they are linked right now, or a depfile tells the build system to watch them.
  [[nodiscard]] bool may_use_peers() const {
    return command_.goal == Goal::Link || command_.goal == Goal::CheckSyntax ||
           command_.writes_depfile() || command_.emit;
  }

  void check_usage() const {
    if (command_.emit && sources_.size() != 1) {
      throw std::runtime_error("--svs-emit takes exactly one C++ source file");
    }
    // This also keeps an outer ccache, which knows only what -E prints, from storing the object.
    if (has_peers() && command_.goal == Goal::Preprocess) {
      throw std::runtime_error("peers cannot be named when only preprocessing");
    }
    if (!command_.peers.empty() && !may_use_peers()) {
      throw std::runtime_error("peers need -MD or -MMD, so that a changed peer rebuilds this file");
    }
  }

  [[nodiscard]] std::string input_path() const { return input_ ? input_->path() : ""; }

  bool may_be_dialect(const std::string& path) {
    // Reading a pipe would leave nothing for the compiler.
    if (path != "-" && !is_regular_file(path)) return false;
    const std::string text = read_file(path).value_or("");
    if (path == "-") input_.emplace(text);
    const Dialect answer = scan_includes(command_, path, text);
    if (answer != Dialect::Unknown) return answer == Dialect::Likely;
    Words arguments{compiler_, "-M"};
    append(arguments, preprocessing_options(command_));
    append(arguments, {"-I", installation_.headers(), "-x", "c++", path});
    const MemoryFile headers;
    const Exit exit = driver::run({arguments, input_path(), headers.path(), "/dev/null"});
    return !exit.ok() || contains(headers.contents(), "svs/svs.hpp");
  }

  // Beside the object, and the same on every run, so that a compiler cache finds its entry again.
  [[nodiscard]] std::string preferred_workspace() const {
    if (command_.emit || (command_.goal != Goal::Object && command_.goal != Goal::Assembly))
      return {};
    const std::string output = command_.output_for(sources_.front());
    // -fmacro-prefix-map has no way to escape an equals sign.
    const std::string path = absolute_path(output) + ".svs";
    return output == "-" || output.starts_with("/dev/") || contains(path, "=") ? "" : path;
  }

  // The dot marks the paths that svs-cc made absolute, so that they can be restored.
  [[nodiscard]] static std::string anchor() {
    return replace_all(working_directory() + "/./", "//", "/");
  }

  bool translate_all() {
    back_end_ = probe_back_end(compiler_, command_, Dialect::Likely);
    bool valid = true;
    dialect_ = false;
    for (Unit& unit : units_) {
      if (!back_end_) {
        unit.failure = "'" + compiler_ + " -E -dM -v' does not describe the compiler";
      } else if (const auto option = unsupported_option(command_)) {
        unit.failure = "tasks cannot be translated under '" + *option + "'";
      } else {
        valid = translate(unit) && valid;
      }
      dialect_ = dialect_ || !unit.failure.empty() || unit.report.first(report::dialect);
    }
    return valid;
  }

  // Under the source's own name, from which the compiler derives the names of its outputs.
  [[nodiscard]] std::string new_translated_path(const std::string& source) {
    const std::string directory = workspace_->path() + '/' + std::to_string(translated_count_++);
    make_directories(directory);
    return directory + '/' + base_name(source);
  }

  [[nodiscard]] Words peer_options(const Unit& unit) const {
    if (!may_use_peers()) return {};
    Words options{"--svs-headers=" + installation_.headers(),
                  "--svs-summaries=" + workspace_->path()};
    append(options, command_.peer_options);
    for (const Words& peers : {command_.peers, sources_}) {
      for (const std::string& peer : peers) {
        if (peer != unit.source && peer != "-") options.push_back("--svs-peer=" + peer);
      }
    }
    return options;
  }

  // Returns false if the source misuses the dialect.
  bool translate(Unit& unit) {
    const std::string translated = new_translated_path(unit.source);
    const MemoryFile answer;
    Words arguments{
        installation_.translator(), unit.source, "-o", translated, "--svs-report=" + answer.path(),
        "--svs-anchor=" + anchor()};
    if (back_end_->clang_version != 0 && !command_.emit) arguments.emplace_back("--svs-for-clang");
    if (command_.check) arguments.emplace_back("--svs-check");
    if (!command_.explain.empty()) arguments.push_back("--svs-explain=" + command_.explain);
    append(arguments, command_.warning_options);
    append(arguments, peer_options(unit));
    arguments.emplace_back("--");
    append(arguments, clang_arguments(command_, *back_end_, installation_.headers()));

    const Exit exit = driver::run(
        {.arguments = arguments, .input = input_path(), .cpu_seconds = translator_cpu_seconds});
    const auto decoded = Fields::decode(report::kind, answer.contents());
    unit.report = decoded.value_or(Fields());
    if (decoded && exit.code == translator_exit::misuse) return false;
    if (decoded && exit.ok()) {
      if (command_.emit || unit.report.first(report::edited)) unit.translated = translated;
    } else if (const auto reason = unit.report.first(report::reason)) {
      if (command_.emit || unit.report.first(report::dialect)) unit.failure = *reason;
    } else {
      unit.failure = "the translator ended with " +
                     (exit.signal != 0 ? "the signal '" + std::string(strsignal(exit.signal)) + "'"
                                       : "status " + std::to_string(exit.code));
    }
    return true;
  }

  Exit emit(const Unit& unit) {
    if (!unit.failure.empty()) {
      Words arguments{compiler_, "-fsyntax-only"};
      append(arguments, preprocessing_options(command_));
      append(arguments, {"-I", installation_.headers(), "-x", "c++", unit.source});
      const Exit exit = report_failures(driver::run({arguments, input_path()}));
      if (!exit.ok()) return exit;
    }
    const std::string original = input_ ? input_->path() : unit.source;
    write_file(command_.last_value("-o").value_or("-"),
               read_file(unit.failure.empty() ? unit.translated : original).value_or(""));
    return {};
  }

  [[nodiscard]] bool any_failed() const {
    return std::any_of(units_.begin(), units_.end(),
                       [](const Unit& unit) { return !unit.failure.empty(); });
  }

  // Only now is it known that the file is valid C++, whose errors would be the compiler's to give.
  [[nodiscard]] Exit report_failures(Exit compiled) const {
    const analysis::Severity severity = command_.warnings.severity(analysis::Warning::Serialized);
    if (!compiled.ok() || !any_failed() || severity == analysis::Severity::Ignored) return compiled;
    const bool error = severity == analysis::Severity::Error;
    for (const Unit& unit : units_) {
      if (unit.failure.empty()) continue;
      const char* name = unit.source == "-" ? "<stdin>" : unit.source.c_str();
      std::fprintf(stderr, "%s: %s: this file's tasks run sequentially [%s-Wsvs-serialized]\n",
                   name, error ? "error" : "warning", error ? "-Werror," : "");
      std::fprintf(stderr, "%s: note: %s\n", name, unit.failure.c_str());
      if (error && !command_.emit) remove_regular_file(command_.output_for(unit.source));
    }
    return {error ? 1 : 0};
  }

  [[nodiscard]] bool forced_includes_moved() const {
    return std::any_of(units_.begin(), units_.end(), [](const Unit& unit) {
      return !unit.translated.empty() && unit.report.first(report::holds_forced_includes);
    });
  }

  // One source that holds the -include files takes those options from all, so the others get them
  // as text too.
  void give_forced_includes_to_all() {
    std::string directives;
    for (const std::string& header : command_.values("-include")) {
      const bool relative = !header.starts_with('/') && is_regular_file(header);
      directives += "#include \"" + (relative ? anchor() : "") + header + "\"\n";
    }
    for (const std::string& source : sources_) {
      auto unit = std::find_if(units_.begin(), units_.end(),
                               [&](const Unit& other) { return other.source == source; });
      if (unit == units_.end()) unit = units_.insert(unit, {source});
      if (unit->translated.empty()) {
        unit->translated = new_translated_path(source);
        const std::string path = source.starts_with('/') ? source : anchor() + source;
        write_file(unit->translated, directives + (source == "-" ? input_->contents()
                                                                 : "#include \"" + path + "\"\n"));
      } else if (!unit->report.first(report::holds_forced_includes)) {
        write_file(unit->translated, directives + read_file(unit->translated).value_or(""));
      }
    }
  }

  [[nodiscard]] Words compiler_arguments(bool translated) const {
    Words arguments;
    if (dialect_ && !command_.has({"-std="})) arguments.emplace_back(default_standard);
    const bool drop_forced = translated && forced_includes_moved();
    for (const Argument& argument : command_.arguments) {
      if (drop_forced && is_one_of(argument.name, {"-include", "-include-pch"})) continue;
      const auto unit = std::find_if(units_.begin(), units_.end(), [&](const Unit& candidate) {
        return argument.kind == Argument::Kind::Source && candidate.source == argument.value;
      });
      const bool replaced = translated && unit != units_.end() && !unit->translated.empty();
      append(arguments, replaced ? Words{unit->translated} : argument.words);
    }
    // An option that lacks its value must stay last, or it would take one of ours.
    if (command_.lacks_last_value) return arguments;
    if (translated) append(arguments, name_restoring_options());
    if (!sources_.empty() || !command_.inputs(Argument::Kind::Header).empty()) {
      append(arguments, {dialect_ ? "-I" : "-idirafter", installation_.headers()});
      if (command_.check) {
        append(arguments,
               checking_options(back_end_ ? back_end_
                                          : probe_back_end(compiler_, command_, Dialect::No)));
      }
    }
    if (needs_runtime()) append(arguments, installation_.runtime_options(command_));
    return arguments;
  }

  [[nodiscard]] bool needs_runtime() const {
    if (command_.goal != Goal::Link || command_.has({"-r"})) return false;
    return command_.check || (dialect_ && !sources_.empty()) || inputs_need_runtime(command_);
  }

  // So that debug information and __FILE__ hold the names that a plain build would give them.
  [[nodiscard]] Words name_restoring_options() const {
    Words options;
    if (!contains(anchor(), "=")) options.push_back("-ffile-prefix-map=" + anchor() + '=');
    for (const Unit& unit : units_) {
      const std::string directory = command_.mapped_path(directory_of(unit.source));
      if (unit.translated.empty() || contains(directory + unit.translated, "=")) continue;
      options.push_back("-ffile-prefix-map=" + directory_of(unit.translated) + '=' + directory);
    }
    if (back_end_->clang_version >= 15) options.emplace_back("-Wno-gnu-line-marker");
    return options;
  }

  // The response file, if there is one, lives until the next call.
  Words command_line(Words arguments) {
    std::size_t length = 0;
    for (const std::string& argument : arguments) length += argument.size() + 1;
    if (length > longest_command_line) {
      arguments = {'@' + response_file_.emplace(format_response_file(arguments)).path()};
    }
    Words line = command_.launcher;
    line.push_back(compiler_);
    append(line, arguments);
    return line;
  }

  [[noreturn]] void become_compiler() {
    if (input_ && std::freopen(input_->path().c_str(), "r", stdin) == nullptr) {
      throw std::runtime_error("cannot pass standard input on");
    }
    become(command_line(compiler_arguments(false)));
  }

  Exit run_compiler(bool translated, Words first = {}, const std::string& errors = {}) {
    append(first, compiler_arguments(translated));
    return driver::run({command_line(std::move(first)), input_path(), "", errors});
  }

  void amend_depfiles() const {
    for (const Unit& unit : units_) {
      if (unit.translated.empty()) continue;
      const DepfileChanges changes{unit.translated, unit.source == "-" ? "" : unit.source, anchor(),
                                   unit.report.all(report::dependency), command_.has({"-MP"})};
      for (const std::string& path : command_.depfiles_for(unit.source)) {
        if (!is_regular_file(path)) continue;
        const auto amended = amend_depfile(read_file(path).value_or(""), changes);
        if (amended) write_file(path, *amended);
      }
    }
  }

  Exit compile_translated(Words first, const MemoryFile& errors) {
    const Exit exit = run_compiler(true, std::move(first), errors.path());
    amend_depfiles();
    return exit;
  }

  // Translation must never break a file that the compiler accepts, nor reword its errors. So when
  // the translated file fails, the original has the last word.
  Exit compile() {
    if (std::all_of(units_.begin(), units_.end(),
                    [](const Unit& unit) { return unit.translated.empty(); })) {
      return run_compiler(false);
    }
    if (forced_includes_moved()) give_forced_includes_to_all();
    const MemoryFile errors;
    const bool terminal = isatty(STDERR_FILENO) != 0;
    const Exit first =
        compile_translated(terminal ? Words{"-fdiagnostics-color"} : Words{}, errors);
    const std::string messages = errors.contents();
    if (first.ok() || first.signal != 0) {
      std::fwrite(messages.data(), 1, messages.size(), stderr);
      return first;
    }
    if (const Exit original = run_compiler(false); !original.ok()) return original;
    // The user's warnings have just been shown, and the generated code's are not the user's.
    if (contains(messages, "-Werror") && compile_translated({"-w"}, errors).ok()) return {};
    for (Unit& unit : units_) {
      if (!unit.report.first(report::edited)) continue;
      unit.failure = "the compiler rejects its translation (see --svs-emit):\n" + messages;
      while (unit.failure.ends_with('\n')) unit.failure.pop_back();
    }
    return contains(messages, "-Werror") ? run_compiler(false, {"-w"}) : Exit();
  }

  const Command& command_;
  const std::string& compiler_;
  const Installation& installation_;
  const Words sources_;

  std::vector<Unit> units_;
  bool dialect_ = false;
  std::optional<BackEnd> back_end_;
  std::optional<MemoryFile> input_;  // a copy of standard input, which is read more than once
  std::optional<MemoryFile> response_file_;
  std::optional<TemporaryDirectory> workspace_;
  int translated_count_ = 0;
};

}  // namespace

Exit build(const Command& command, const std::string& compiler, const Installation& installation) {
  return Build(command, compiler, installation).run();
}

}  // namespace svs::driver
