// The files that go with svs-cc. A build tree and an installed tree have the same layout, and
// everything is found from the program's own place, so either may be moved.
#pragma once

#include <string>

#include "translator/driver/command.hpp"

namespace svs::driver {

struct Installation {
  std::string prefix;

  static Installation of_this_program();

  [[nodiscard]] std::string headers() const { return prefix + "include"; }
  [[nodiscard]] std::string libraries() const { return prefix + "lib"; }
  [[nodiscard]] std::string translator() const { return prefix + "libexec/svs/svs-translate"; }

  // What to add to a command that links.
  [[nodiscard]] Words runtime_options(const Command& command) const;
};

// Whether an object or archive of a link command may call the runtime. Other programs are linked
// exactly as they would be without svs-cc.
bool inputs_need_runtime(const Command& command);

}  // namespace svs::driver
