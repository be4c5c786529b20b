#include "translator/driver/driver.hpp"

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "translator/driver/build.hpp"

namespace svs::driver {
namespace {

constexpr const char* usage = R"(Usage: svs-cc [options] file...
Builds C++ as g++ or clang++ would, and runs the tasks of SvS dialect files in parallel.

  --svs-cxx=COMPILER       The compiler that builds the result (default: $SVS_CXX, or c++).
  --svs-emit               Write the translated C++ to -o or standard output, and stop.
  --svs-explain[=FORMAT]   Say what each task touches and how it will run: text, json or dot.
  --svs-check              Check footprints and promises against the real accesses as it runs.
  --svs-launcher=PROGRAM   Start the compiler through a program such as ccache.
  --svs-peer=FILE          Tasks may call into FILE, which is built with the same options.
  --svs-database=FILE      Take further peers from a compile_commands.json ...
  --svs-objects=TEXT       ... namely those whose object file's path holds TEXT.
  --svs-summaries=DIR      Keep the summaries of peers in DIR between runs.
  -Wsvs-serialized         Warn of a task that must run alone (on by default).
  -Wsvs-no-gain            Warn of a loop whose iterations all conflict (on by default).

All other options are the compiler's:

)";

std::string choose_compiler(const Command& command) {
  const char* configured = std::getenv("SVS_CXX");
  // A project may name svs-cc as its compiler and also enable it for a target.
  for (const std::string& name :
       Words{command.compiler, configured == nullptr ? "" : configured, "c++"}) {
    if (!name.empty() && !is_own_executable(name)) return name;
  }
  throw std::runtime_error("c++ is svs-cc itself: name a compiler with --svs-cxx or SVS_CXX");
}

Exit drive(const Words& arguments) {
  const Command command = parse_command(arguments);
  const std::string compiler = choose_compiler(command);
  for (const std::string& option : command.unknown_warnings) {
    std::fprintf(stderr, "svs-cc: warning: unknown warning option '%s'\n", option.c_str());
  }
  if (command.has({"--help"})) {
    write_file("-", usage);
    become({compiler, "--help"});
  }
  if (command.has({"--version"})) {
    // Build scripts tell compilers apart by the first line.
    const Exit exit = run({{compiler, "--version"}});
    write_file("-", "svs-cc " SVS_VERSION "\n");
    return exit;
  }
  return build(command, compiler, Installation::of_this_program());
}

}  // namespace

void run_driver(const Words& arguments) {
  Exit exit;
  try {
    exit = drive(arguments);
  } catch (const Interrupted& interrupted) {
    exit.signal = interrupted.signal;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "svs-cc: error: %s\n", error.what());
    exit.code = 1;
  }
  finish(exit);
}

}  // namespace svs::driver
