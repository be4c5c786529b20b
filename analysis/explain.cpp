#include "analysis/explain.hpp"

#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/STLExtras.h>
#include <llvm/Support/JSON.h>

#include <algorithm>
#include <map>

#include "analysis/diagnostics.hpp"
#include "analysis/explain_words.hpp"

namespace svs::analysis {
namespace {

// Raised when a field of the JSON form changes its meaning or goes away.
constexpr int json_version = 1;

struct Place {
  std::string file;
  unsigned line = 0;
  unsigned column = 0;

  Place(clang::SourceLocation location, const clang::SourceManager& sources) {
    const clang::PresumedLoc presumed = sources.getPresumedLoc(user_location(location, sources));
    if (presumed.isInvalid()) return;
    file = presumed.getFilename();
    line = presumed.getLine();
    column = presumed.getColumn();
  }

  [[nodiscard]] std::string text() const {
    return file + ':' + std::to_string(line) + ':' + std::to_string(column);
  }
};

std::string valid_utf8(llvm::StringRef text) {
  return llvm::json::isUTF8(text) ? text.str() : llvm::json::fixUTF8(text);
}

std::string phrase(const AccessReport& access) {
  return std::string(name_of(access.mode)) + ' ' + access.text +
         std::string(qualifier(access.precision));
}

void add_once(std::vector<std::string>& lines, std::string line) {
  if (std::ranges::find(lines, line) == lines.end()) lines.push_back(std::move(line));
}

std::string joined(const auto& words) {
  std::string text;
  for (const auto& word : words) text += (text.empty() ? "" : ", ") + std::string(word);
  return text;
}

class Explainer {
 public:
  Explainer(const Result& result, const clang::SourceManager& sources)
      : result_(result), sources_(sources), out_(buffer_) {}

  std::string text() {
    for (const SiteReport& site : result_.sites) write_text(site);
    return buffer_;
  }

  std::string json() {
    llvm::json::OStream json(out_);
    json.object([&] {
      json.attribute("format", "svs-explain");
      json.attribute("version", json_version);
      json.attribute("file", valid_utf8(main_file()));
      json.attributeArray("sites", [&] {
        for (const SiteReport& site : result_.sites) json.object([&] { write_json(json, site); });
      });
      json.attributeArray("findings", [&] {
        for (const Finding& each : result_.findings) json.object([&] { write_json(json, each); });
      });
    });
    return buffer_ + '\n';
  }

  std::string dot() {
    out_ << "digraph tasks {\n  node [shape=box, fontname=monospace];\n"
         << "  edge [fontname=monospace];\n";
    for (std::size_t id = 0; id < result_.sites.size(); ++id) write_dot(id, result_.sites[id]);
    out_ << "}\n";
    return buffer_;
  }

 private:
  [[nodiscard]] Place place(clang::SourceLocation location) const { return {location, sources_}; }

  [[nodiscard]] std::string main_file() const {
    return place(sources_.getLocForStartOfFile(sources_.getMainFileID())).file;
  }

  // A line number will do within the task's own file.
  [[nodiscard]] std::string near(const SiteReport& site, clang::SourceLocation location) const {
    const Place there = place(location);
    if (there.line == 0) return "another file";
    return (there.file == place(site.location).file ? "line " : there.file + ':') +
           std::to_string(there.line);
  }

  [[nodiscard]] std::string reason(const SiteReport& site) const {
    if (site.plan == Plan::Serialized && !site.findings.empty()) {
      return describe(result_.findings[site.findings.front()], sources_).message;
    }
    return reason_for_plan(site);
  }

  [[nodiscard]] std::string sides(const SiteReport& site, const Conflict& conflict) const {
    return site.accesses[conflict.access].text + " with " +
           result_.sites[conflict.other_site].accesses[conflict.other_access].text;
  }

  void write_row(std::string_view label, const std::string& value) {
    if (!value.empty()) out_ << "  " << label << ": " << value << '\n';
  }

  void write_text(const SiteReport& site) {
    out_ << place(site.location).text() << ": " << name_of(site.construct) << " in '"
         << site.function << "'\n";
    write_row("plan", std::string(name_of(site.plan)));
    write_row("reason", reason(site));
    const Executor executor = executor_of(site);
    write_row("executor", std::string(executor.name) + " (" + std::string(executor.how) + ")");
    write_row("clauses", joined(clauses_of(site)));
    write_row("inferred", joined(properties_of(site)));

    std::vector<std::string> lines;
    for (const AccessReport& access : site.accesses) add_once(lines, access_line(site, access));
    for (const std::string& name : site.reductions) add_once(lines, "reduces " + name);
    for (const std::string& name : site.copies) add_once(lines, "copies " + name);
    for (const Conflict& conflict : site.conflicts) {
      const SiteReport& other = result_.sites[conflict.other_site];
      add_once(lines, "may conflict: " + sides(site, conflict) + " in " +
                          (&other == &site ? "another of its tasks"
                                           : "the task at " + near(site, other.location)));
    }
    for (const std::string& line : lines) out_ << "  " << line << '\n';

    for (const std::size_t index : site.findings) {
      const Description description = describe(result_.findings[index], sources_);
      if (description.message != reason(site)) write_row("warning", description.message);
      for (const Note& note : description.notes) {
        write_row("note", near(site, note.location) + ": " + note.text);
      }
      write_row("hint", description.hint);
    }
    for (const std::string_view hint : hints_for(site)) write_row("hint", std::string(hint));
  }

  [[nodiscard]] std::string access_line(const SiteReport& site, const AccessReport& access) const {
    std::string line = phrase(access);
    if (access.location.isValid()) line += " at " + near(site, access.location);
    if (!access.calls.empty()) {
      line +=
          ", through " + joined(llvm::map_range(access.calls, [](auto& c) { return c.callee; }));
    }
    if (!access.may_conflict) line += "; never conflicts";
    return line;
  }

  void write_json(llvm::json::OStream& json, clang::SourceLocation location) const {
    const Place where = place(location);
    if (where.line == 0) return;
    json.attribute("file", valid_utf8(where.file));
    json.attribute("line", where.line);
    json.attribute("column", where.column);
  }

  static void write_words(llvm::json::OStream& json, llvm::StringRef key, const auto& words) {
    json.attributeArray(key, [&] {
      for (const auto& word : words) json.value(valid_utf8(word));
    });
  }

  template <class Item>
  void write_list(llvm::json::OStream& json, llvm::StringRef key,
                  const std::vector<Item>& items) const {
    json.attributeArray(key, [&] {
      for (const Item& item : items) json.object([&] { write_json(json, item); });
    });
  }

  void write_json(llvm::json::OStream& json, const SiteReport& site) const {
    write_json(json, site.location);
    json.attribute("function", valid_utf8(site.function));
    json.attribute("construct", valid_utf8(name_of(site.construct)));
    json.attribute("plan", valid_utf8(name_of(site.plan)));
    json.attribute("reason", valid_utf8(reason(site)));
    json.attribute("executor", valid_utf8(executor_of(site).name));
    write_words(json, "clauses", clauses_of(site));
    write_words(json, "properties", properties_of(site));
    write_list(json, "accesses", site.accesses);
    write_words(json, "reductions", site.reductions);
    write_words(json, "copies", site.copies);
    write_list(json, "conflicts", site.conflicts);
    json.attribute("findings", llvm::json::Array(site.findings));
    write_words(json, "hints", hints_for(site));
  }

  void write_json(llvm::json::OStream& json, const AccessReport& access) const {
    json.attribute("mode", valid_utf8(name_of(access.mode)));
    json.attribute("expression", valid_utf8(access.text));
    json.attribute("precision", valid_utf8(name_of(access.precision)));
    write_json(json, access.location);
    write_list(json, "calls", access.calls);
    json.attribute("may_conflict", access.may_conflict);
    json.attribute("inspector_loads", access.inspector_loads);
  }

  void write_json(llvm::json::OStream& json, const Call& call) const {
    json.attribute("callee", valid_utf8(call.callee));
    write_json(json, call.location);
  }

  static void write_json(llvm::json::OStream& json, const Conflict& conflict) {
    json.attribute("access", conflict.access);
    json.attribute("other_site", conflict.other_site);
    json.attribute("other_access", conflict.other_access);
  }

  void write_json(llvm::json::OStream& json, const Note& note) const {
    json.attribute("text", valid_utf8(note.text));
    write_json(json, note.location);
  }

  void write_json(llvm::json::OStream& json, const Finding& finding) const {
    const Description description = describe(finding, sources_);
    json.attribute("name", valid_utf8(description.name));
    json.attribute("group",
                   valid_utf8(description.warning ? name_of(*description.warning) : "error"));
    write_json(json, description.location);
    json.attribute("message", valid_utf8(description.message));
    write_list(json, "notes", description.notes);
    json.attribute("hint", valid_utf8(description.hint));
  }

  // Graphviz reads backslash sequences and HTML entities even in a quoted label.
  void write_label(const std::vector<std::string>& lines) {
    out_ << "label=\"";
    for (const std::string& line : lines) {
      for (const char c : valid_utf8(line)) {
        if (c == '"' || c == '\\') out_ << '\\';
        out_ << (static_cast<unsigned char>(c) < ' ' ? ' ' : c) << (c == '&' ? "amp;" : "");
      }
      out_ << "\\l";
    }
    out_ << '"';
  }

  // An edge runs from the earlier task to the later one. A loop's own conflicts make a self-edge.
  void write_dot(std::size_t id, const SiteReport& site) {
    std::vector<std::string> lines = {
        place(site.location).text() + " in " + site.function,
        std::string(name_of(site.construct)) + ", " + std::string(name_of(site.plan)),
        reason(site)};
    for (const AccessReport& access : site.accesses) add_once(lines, phrase(access));
    for (const std::string& name : site.reductions) add_once(lines, "reduces " + name);
    out_ << "  site" << id << " [";
    write_label(lines);
    out_ << (site.plan == Plan::Serialized ? ", color=red];\n" : "];\n");

    std::map<std::size_t, std::vector<std::string>> labels;
    for (const Conflict& conflict : site.conflicts) {
      add_once(labels[conflict.other_site], sides(site, conflict));
    }
    for (const auto& [other, label] : labels) {
      const bool drawn = other < id && llvm::any_of(
                                           result_.sites[other].conflicts,
                                           [&](auto& back) { return back.other_site == id; });
      if (drawn) continue;
      out_ << "  site" << std::min(id, other) << " -> site" << std::max(id, other) << " [";
      write_label(label);
      out_ << "];\n";
    }
  }

  const Result& result_;
  const clang::SourceManager& sources_;
  std::string buffer_;
  llvm::raw_string_ostream out_;
};

}  // namespace

std::string explain(const Result& result, ExplainFormat format,
                    const clang::SourceManager& sources) {
  Explainer explainer(result, sources);
  if (format == ExplainFormat::Json) return explainer.json();
  return format == ExplainFormat::Dot ? explainer.dot() : explainer.text();
}

std::string remark(const SiteReport& site) {
  std::map<Mode, std::vector<std::string>> expressions;
  for (const AccessReport& access : site.accesses) {
    add_once(expressions[access.mode], access.text + std::string(qualifier(access.precision)));
  }
  std::string line = "plan: " + std::string(name_of(site.plan));
  for (const auto& [mode, texts] : expressions) {
    line += "; " + std::string(name_of(mode)) + ' ' + joined(texts);
  }
  if (!site.reductions.empty()) line += "; reduces " + joined(site.reductions);
  return line;
}

}  // namespace svs::analysis
