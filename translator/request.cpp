#include "translator/request.hpp"

#include <cstdio>
#include <stdexcept>

#include "translator/driver/report.hpp"
#include "translator/driver/system.hpp"
#include "translator/translate.hpp"

namespace svs::translator {
namespace {

constexpr const char* usage =
    R"(Usage: svs-translate FILE [-o OUTPUT] [options] -- CLANG_ARGUMENTS
Translates one dialect file into C++ that calls the SvS runtime. svs-cc runs this program; use it
by hand only to study or debug a translation.

  --svs-explain[=FORMAT], --svs-check, --svs-peer=FILE, --svs-database=FILE, --svs-objects=TEXT,
  --svs-summaries=DIR, -Wsvs-...    As for svs-cc.
  --svs-summarize      Write the file's summary instead of its translation.
  --svs-for-clang      The result is for Clang, which takes line markers.
  --svs-anchor=PREFIX  Goes before the relative paths of headers (default: this directory).
  --svs-headers=DIR    Where <svs/...> is, for the peers of a database.
  --svs-report=FILE    Tell svs-cc the outcome.
)";

bool parse_own_option(std::string_view word, Request& request) {
  const auto set = [&](std::string_view name, std::string& value) {
    return driver::consume(word, name) && (value = word, true);
  };
  const auto add = [&](std::string_view name, driver::Words& values) {
    return driver::consume(word, name) && (values.emplace_back(word), true);
  };
  const auto flag = [&](std::string_view name, bool& value) {
    return word == name && (value = true);
  };
  if (word == "--svs-explain") word = "--svs-explain=text";
  return set("--svs-explain=", request.explain) || set("--svs-report=", request.report) ||
         set("--svs-anchor=", request.anchor) || set("--svs-database=", request.database) ||
         set("--svs-summaries=", request.summaries) || set("--svs-headers=", request.svs_headers) ||
         add("--svs-peer=", request.peers) || add("--svs-objects=", request.objects) ||
         flag("--svs-for-clang", request.for_clang) || flag("--svs-check", request.check) ||
         flag("--svs-summarize", request.summarize);
}

Request parse_request(const driver::Words& arguments) {
  Request request;
  request.anchor = driver::absolute_path("");
  for (auto word = arguments.begin(); word != arguments.end(); ++word) {
    if (*word == "--") {
      request.clang_arguments.assign(word + 1, arguments.end());
      break;
    }
    if (*word == "-o" && word + 1 != arguments.end()) {
      request.output = *++word;
    } else if (word->starts_with("-W") || driver::is_one_of(*word, {"-w", "--no-warnings"})) {
      request.warnings.parse(*word);
    } else if (request.source.empty() && (*word == "-" || !word->starts_with('-'))) {
      request.source = *word;
    } else if (!parse_own_option(*word, request)) {
      throw std::invalid_argument("unexpected argument '" + *word + "'");
    }
  }
  if (request.source.empty()) throw std::invalid_argument("no input file");
  if (!driver::is_one_of(request.explain, {"", "text", "json", "dot"})) {
    throw std::invalid_argument("unknown format '" + request.explain + "': use text, json or dot");
  }
  return request;
}

int run(const driver::Words& arguments) {
  if (arguments.size() == 1 && driver::is_one_of(arguments[0], {"--help", "--version"})) {
    driver::write_file("-", arguments[0] == "--help" ? usage : "svs-translate " SVS_VERSION "\n");
    return driver::translator_exit::success;
  }
  const Request request = parse_request(arguments);
  const Outcome outcome = translate(request);
  if (!request.report.empty()) {
    driver::write_file(request.report, outcome.report.encode(driver::report::kind));
  } else if (const auto reason = outcome.report.first(driver::report::reason)) {
    throw std::runtime_error(*reason);
  }
  return outcome.exit_code;
}

}  // namespace

void run_translator(const driver::Words& arguments) {
  int code = driver::translator_exit::failure;
  try {
    code = run(arguments);
  } catch (const std::invalid_argument& error) {
    std::fprintf(stderr, "svs-translate: error: %s\n%s", error.what(), usage);
    code = driver::translator_exit::usage;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "svs-translate: error: %s\n", error.what());
  }
  driver::finish({code});
}

}  // namespace svs::translator
