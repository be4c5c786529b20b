// Runs work on a copy of the process. Half-typed code can lead Clang's code generator anywhere, and
// only a process of its own survives every crash, can be stopped, and leaves clangd's AST as it
// was.
#pragma once

#include <functional>
#include <string>

namespace svs::plugin {

struct Outcome {
  std::string answer;
  std::string failure;  // empty on success
};

Outcome run_isolated(const std::function<std::string()>& work, unsigned timeout_milliseconds);

}  // namespace svs::plugin
