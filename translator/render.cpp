#include "translator/render.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <set>
#include <stdexcept>

#include "translator/driver/text.hpp"

namespace svs::translator {
namespace {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

bool is_word_character(char c) {
  const auto byte = static_cast<unsigned char>(c);
  return std::isalnum(byte) != 0 || byte >= 0x80 || c == '_' || c == '$' || c == '"' || c == '\'';
}

bool could_merge(char left, char right) {
  constexpr std::string_view operators = "+-*/%^&|<>=!:.#";
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  return (is_word_character(left) && is_word_character(right)) ||
         (operators.find(left) != std::string_view::npos &&
          operators.find(right) != std::string_view::npos) ||
         (is_digit(left) && right == '.') || (left == '.' && is_digit(right));
}

std::size_t line_breaks(std::string_view text) {
  return static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
}

bool is_dialect_header(const SourceFile& file, const std::string& name) {
  return ("/" + file.name).ends_with("/svs/" + name);
}

class Renderer {
 public:
  Renderer(const Record& record, const Splices& splices, const std::string& prologue,
           const RenderOptions& options)
      : record_(record),
        files_(record.files()),
        splices_(splices),
        prologue_(prologue),
        options_(options) {
    written_.insert(Record::main_file);
    for (const auto& [file, changes] : splices) write_out(file);
    if (!prologue.empty()) place_prologue();
    while (write_out_includers_of_once_files()) {
    }
  }

  Rendering run(const std::string& epilogue) {
    result_.holds_forced_includes = written_.contains(Record::command_line);
    if (result_.holds_forced_includes) {
      for (const Inclusion& inclusion : files_[Record::command_line].inclusions) {
        write_forced_include(inclusion);
      }
    }
    write_file(Record::main_file, files_[Record::main_file].name);
    out_ += epilogue;
    end_line();
    result_.text = std::move(out_);
    return std::move(result_);
  }

 private:
  // A change to a file: a splice, or else an #include that needs attention.
  struct Step {
    Splice splice;
    const Inclusion* inclusion = nullptr;
  };

  void write_out(FileIndex file) {
    while (written_.insert(file).second) {
      if (record_.included_once(file)) once_files_.insert(files_[file].identity);
      if (file == Record::command_line) return;
      if (!files_[file].parent) throw std::logic_error("an edit lies in no included file");
      file = *files_[file].parent;
    }
  }

  // The prologue must not meet the short keywords, which are macros, so it goes ahead of a
  // <svs/keywords.hpp> that brings in <svs/svs.hpp>.
  void place_prologue() {
    for (FileIndex file = 0; file < files_.size(); ++file) {
      if (!is_dialect_header(files_[file], "svs.hpp") || !files_[file].parent) continue;
      const FileIndex parent = *files_[file].parent;
      prologue_before_ = is_dialect_header(files_[parent], "keywords.hpp") ? parent : file;
      write_out(files_[*prologue_before_].parent.value_or(Record::main_file));
      return;
    }
    throw std::logic_error("a prologue was set, but <svs/svs.hpp> is not included");
  }

  [[nodiscard]] bool repeats_once_file(const Inclusion& inclusion) const {
    return !inclusion.entered && once_files_.contains(inclusion.identity);
  }

  // The back end never opens a header that is written out, so its `#pragma once` cannot stop a
  // second inclusion. Such a directive has to go, which is an edit of the file that holds it.
  bool write_out_includers_of_once_files() {
    const std::size_t before = written_.size();
    for (FileIndex file = 0; file < files_.size(); ++file) {
      for (const Inclusion& inclusion : files_[file].inclusions) {
        if (repeats_once_file(inclusion)) write_out(file);
      }
    }
    return written_.size() != before;
  }

  // The name of a header that is found beside its includer, as the back end would spell it.
  [[nodiscard]] std::optional<std::string> name_beside(const std::string& includer,
                                                       const Inclusion& inclusion) const {
    if (!inclusion.quoted || inclusion.next || inclusion.spelled.starts_with('/')) return {};
    std::string name = includer.substr(0, includer.rfind('/') + 1);
    if (name.empty() && options_.for_clang) name = "./";
    name += inclusion.spelled;
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(name, ignored)) return {};
    return name;
  }

  // The rendered file is compiled from another directory. Header names have no escapes.
  [[nodiscard]] std::string header_name(const std::string& name) const {
    const std::string path = name.starts_with('/') ? name : options_.anchor + name;
    if (path.find_first_of("\"\n") == std::string::npos) return '"' + path + '"';
    if (path.find_first_of(">\n") == std::string::npos) return '<' + path + '>';
    throw std::runtime_error("no #include can name " + driver::string_literal(path));
  }

  void end_line() {
    if (!out_.empty() && out_.back() != '\n') out_ += '\n';
  }

  // Clang tells headers from the main file by the flags of line markers, and keeps some warnings
  // for the latter. GCC goes by the name, and rejects markers under -pedantic.
  void mark_line(std::size_t line, const std::string& name, FileIndex file, const char* flag) {
    end_line();
    const std::string place = std::to_string(line) + ' ' + driver::string_literal(name);
    if (options_.for_clang) {
      out_ += "# " + place + flag + (files_[file].system ? " 3\n" : "\n");
    } else {
      out_ += "#line " + place + '\n';
    }
  }

  void resume(FileIndex file, const std::string& name, std::size_t offset, const char* flag = "") {
    const Position position = record_.position(file, offset);
    mark_line(position.line, position.renamed.value_or(name), file, flag);
  }

  bool write_prologue_if_due(const Inclusion& inclusion) {
    if (!prologue_before_ || inclusion.entered != prologue_before_) return false;
    end_line();
    out_ += "#include <svs/svs.hpp>\n" + prologue_;
    end_line();
    return true;
  }

  [[nodiscard]] bool is_written_out(const Inclusion& inclusion) const {
    return inclusion.entered && written_.contains(*inclusion.entered);
  }

  void write_forced_include(const Inclusion& inclusion) {
    write_prologue_if_due(inclusion);
    if (is_written_out(inclusion)) {
      write_file(*inclusion.entered, inclusion.found);
      if (options_.for_clang) resume(Record::main_file, files_[Record::main_file].name, 0, " 2");
    } else if (!repeats_once_file(inclusion)) {
      out_ += "#include " + header_name(inclusion.found) + '\n';
    }
  }

  void write_inclusion(FileIndex file, const std::string& name, const Step& step) {
    const Inclusion& inclusion = *step.inclusion;
    if (write_prologue_if_due(inclusion)) resume(file, name, step.splice.begin);
    const std::optional<std::string> beside = name_beside(name, inclusion);
    if (is_written_out(inclusion)) {
      write_file(*inclusion.entered, beside.value_or(inclusion.found));
      resume(file, name, step.splice.end, " 2");
      return;
    }
    Splice splice = step.splice;
    if (repeats_once_file(inclusion)) {
      splice.text.clear();
    } else if (beside || inclusion.next) {
      splice.text = "#include " + header_name(beside.value_or(inclusion.found));
    }
    write_splice(file, name, splice);
  }

  void write_splice(FileIndex file, const std::string& name, const Splice& splice) {
    if (!splice.directives_before.empty()) {
      end_line();
      out_ += splice.directives_before;
      resume(file, name, splice.begin);
    }
    append_apart(out_, splice.text);
    const std::size_t old_breaks =
        line_breaks(files_[file].text.substr(splice.begin, splice.end - splice.begin));
    const std::size_t new_breaks = line_breaks(splice.text);
    if (splice.directives_after.empty() && new_breaks <= old_breaks) {
      out_.append(old_breaks - new_breaks, '\n');
      return;
    }
    end_line();
    out_ += splice.directives_after;
    resume(file, name, splice.end);
  }

  [[nodiscard]] std::vector<Step> steps(FileIndex index, const std::string& name) const {
    const SourceFile& file = files_[index];
    std::vector<Step> result;
    if (const auto found = splices_.find(index); found != splices_.end()) {
      for (const Splice& splice : found->second) result.push_back({splice});
    }
    for (const Inclusion& inclusion : file.inclusions) {
      const std::size_t begin = inclusion.offset;
      const std::size_t end = record_.directive(index, begin).end;
      result.push_back(
          {{begin, end, std::string(file.text.substr(begin, end - begin))}, &inclusion});
    }
    for (const Inclusion& probe : file.probes) {
      if (const auto beside = name_beside(name, probe)) {
        const std::size_t end = probe.offset + probe.spelled.size() + 2;
        result.push_back({{probe.offset, end, header_name(*beside)}});
      }
    }
    for (const std::size_t offset : file.pragmas) {
      const Directive pragma = record_.directive(index, offset);
      const bool for_headers = pragma.words.back() == "system_header" ||
                               (pragma.words.size() == 2 && pragma.words.back() == "once");
      if (for_headers && index != Record::main_file) result.push_back({{offset, pragma.end, ""}});
    }
    std::stable_sort(result.begin(), result.end(),
                     [](const Step& a, const Step& b) { return a.splice.begin < b.splice.begin; });
    return result;
  }

  void write_file(FileIndex file, const std::string& name) {
    const bool header = file != Record::main_file;
    if (header) result_.inlined_headers.push_back(name);
    mark_line(1, name, file, header ? " 1" : "");
    const std::string_view text = files_[file].text;
    std::size_t done = text.starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
    for (const Step& step : steps(file, name)) {
      // A directive among a macro's arguments goes with the invocation.
      if (step.splice.begin < done) continue;
      append_apart(out_, text.substr(done, step.splice.begin - done));
      if (step.inclusion != nullptr) {
        write_inclusion(file, name, step);
      } else {
        write_splice(file, name, step.splice);
      }
      done = step.splice.end;
    }
    append_apart(out_, text.substr(done));
    end_line();
    if (out_.ends_with("\\\n") || out_.ends_with("\\\r\n")) out_ += '\n';
  }

  const Record& record_;
  const std::vector<SourceFile>& files_;
  const Splices& splices_;
  const std::string& prologue_;
  const RenderOptions& options_;

  std::set<FileIndex> written_;
  std::set<const void*> once_files_;  // those of `written_` that have `#pragma once`
  std::optional<FileIndex> prologue_before_;
  std::string out_;
  Rendering result_;
};

}  // namespace

void append_apart(std::string& out, std::string_view text) {
  if (!out.empty() && !text.empty() && could_merge(out.back(), text.front())) out += ' ';
  out += text;
}

Rendering render(const Record& record, const Splices& splices, const std::string& prologue,
                 const std::string& epilogue, const RenderOptions& options) {
  return Renderer(record, splices, prologue, options).run(epilogue);
}

}  // namespace svs::translator
