// The parsers of the driver, and the runtime's of the kernel's files. None may crash on any bytes,
// and what can be written must come back as it was.
#include <cstdint>
#include <filesystem>
#include <stdexcept>

#include "fuzzing.hpp"
#include "machine.hpp"
#include "translator/driver/back_end.hpp"
#include "translator/driver/formats.hpp"
#include "translator/driver/include_scan.hpp"
#include "translator/driver/peers.hpp"

namespace {

using namespace svs::driver;
using fuzz::require;

// Parsers that open the files which their text names must stay in the working directory.
bool may_leave_directory(std::string_view text) {
  return contains(text, "..") || contains(text, "\"/") || contains(text, "</") ||
         contains(text, " /");
}

// Without a right checksum, no input would get further than the heading.
std::string with_heading(const std::string& kind, const std::string& body) {
  return "svs " + kind + " 1 " + digest(body) + '\n' + body;
}

void response_file(const std::string& text) {
  const Words words = parse_response_file(text);
  require(parse_response_file(format_response_file(words)) == words);
}

void command_line(const std::string& text) {
  // A word that starts with @ would name a file anywhere.
  const Words words = split(replace_all(text, "@", "a"), ' ');
  try {
    const Command command = parse_command(words);
    for (const Argument& each : command.arguments) {
      for (const std::string& word : each.words) require(std::ranges::count(words, word) > 0);
    }
    for (const std::string& source : command.inputs(Argument::Kind::Source)) {
      static_cast<void>(command.mapped_path(command.output_for(source)));
      static_cast<void>(command.depfiles_for(source));
    }
    unsupported_option(command);
    preprocessing_options(command);
    clang_arguments(command, {}, "headers");
  } catch (const std::runtime_error& error) {
    require(*error.what() != '\0');
  }
}

void fields(const std::string& text) {
  require(!Fields::decode("kind", with_heading("other", text)));
  if (const auto decoded = Fields::decode("kind", with_heading("kind", text))) {
    const std::string encoded = decoded->encode("kind");
    require(Fields::decode("kind", encoded).value().encode("kind") == encoded);
  }
  Fields made;
  made.add("name", text);
  const std::string encoded = made.encode("kind");
  require(Fields::decode("kind", encoded).value().first("name") == text);
  require(!Fields::decode("kind", encoded.substr(0, text.size())));
}

void summary(const std::string& text) {
  if (may_leave_directory(text)) return;
  static const std::string input = fuzz::as_file("peer.cpp", "source");
  const std::string valid =
      encode_summary({{{input, digest("source"), false}}, {text}, true, text});
  require(decode_current_summary(valid).value().bitcode == text);
  const std::string body = valid.substr(valid.find('\n') + 1);
  if (const auto longer = decode_current_summary(with_heading("summary", body + text))) {
    require(longer->inputs.front().path == input);
  }
}

void depfile(const std::string& text) {
  const auto amended = amend_depfile(text, {"o.svs/a.cpp", "a b.cpp", "/w/./", {"h#.hpp"}, true});
  require(amended.has_value() == contains(text, "o.svs/a.cpp"));
  if (amended) require(amended->ends_with("\nh\\#.hpp:\n"));
}

void probe(const std::string& text) {
  const BackEnd back_end = parse_probe(text, text);
  for (const std::string& macro : back_end.macros) require(contains(macro, "="));
  clang_arguments({}, {back_end.target, {}, back_end.macros, back_end.standard}, "headers");
}

void source_text(const std::string& text) {
  if (may_leave_directory(text)) return;
  static const Command command = parse_command({"--sysroot=.", "a.cpp"});
  scan_includes(command, "a.cpp", text);
  require(scan_includes(command, "a.cpp", text + "\n#include <svs/svs.hpp>\n") == Dialect::Likely);
  if (may_define(text, "step")) require(contains(text, "step"));
}

void cgroup_files(const std::string& text) {
  Words parts = split(text, '|');
  if (contains(text, "..")) return;
  parts.resize(3);
  std::filesystem::create_directories("root/proc/self");
  std::filesystem::create_directories("root/g/a");
  fuzz::as_file("root/proc/self/cgroup", parts[0]);
  fuzz::as_file("root/proc/self/mountinfo", parts[1]);
  fuzz::as_file("root/g/a/cpu.max", parts[2]);
  require(svs::detail::cgroup_quota("root") != 0U);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  if (size == 0) return -1;
  const std::string text(bytes + 1, bytes + size);
  if (bytes[0] == 'r') response_file(text);
  if (bytes[0] == 'c') command_line(text);
  if (bytes[0] == 'f') fields(text);
  if (bytes[0] == 's') summary(text);
  if (bytes[0] == 'd') depfile(text);
  if (bytes[0] == 'p') probe(text);
  if (bytes[0] == 'i') source_text(text);
  if (bytes[0] == 'g') cgroup_files(text);
  return 0;
}
