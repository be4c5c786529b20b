// One run of svs-translate.
#pragma once

#include <string>

#include "analysis/warning_options.hpp"
#include "translator/driver/text.hpp"

namespace svs::translator {

struct Request {
  std::string source;
  std::string output = "-";
  std::string report;  // if set, Clang's own errors go there instead of to the user
  std::string explain;
  std::string anchor;
  bool for_clang = false;
  bool check = false;
  bool summarize = false;
  analysis::WarningOptions warnings;
  driver::Words clang_arguments;

  driver::Words peers;
  std::string database;
  driver::Words objects;
  std::string summaries;
  std::string svs_headers;
};

// Takes the arguments after the program's name, and ends the process with a
// driver::translator_exit.
[[noreturn]] void run_translator(const driver::Words& arguments);

}  // namespace svs::translator
