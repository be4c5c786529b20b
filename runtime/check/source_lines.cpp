#include "source_lines.hpp"

#include <dlfcn.h>
#include <link.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <sstream>
#include <vector>

namespace svs::detail::checked {
namespace {

std::string output_of(std::vector<std::string> command) {
  int ends[2];
  if (pipe(ends) != 0) return "";
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  std::vector<char*> words;
  for (std::string& each : command) words.push_back(each.data());
  words.push_back(nullptr);
  pid_t child = 0;
  const bool started =
      posix_spawnp(&child, words[0], &actions, nullptr, words.data(), environ) == 0;
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  std::string text;
  char buffer[512];
  for (ssize_t count = 0; (count = read(ends[0], buffer, sizeof buffer)) > 0;)
    text.append(buffer, count);
  close(ends[0]);
  if (started) waitpid(child, nullptr, 0);
  return text;
}

}  // namespace

std::string source_line_of(word code) {
  Dl_info information;
  link_map* module = nullptr;
  if (dladdr1(reinterpret_cast<void*>(code), &information, reinterpret_cast<void**>(&module),
              RTLD_DL_LINKMAP) == 0)
    return "an unknown place";
  const std::string file =
      *module->l_name != '\0' ? module->l_name : "/proc/" + std::to_string(getpid()) + "/exe";
  char offset[24];
  std::snprintf(offset, sizeof offset, "0x%lx", code - 1 - module->l_addr);

  // Inlined frames come innermost first. The user's own line says more than the library's.
  std::istringstream frames(output_of({"addr2line", "--inlines", "--exe=" + file, offset}));
  std::string innermost;
  for (std::string line; std::getline(frames, line) && !line.starts_with('?');) {
    line = line.substr(0, line.find(" (discriminator"));
    if (line.find("/include/c++/") == std::string::npos &&
        line.find("/svs/detail/") == std::string::npos)
      return line;
    if (innermost.empty()) innermost = line;
  }
  return innermost.empty() ? std::string(information.dli_fname) + "+" + offset : innermost;
}

}  // namespace svs::detail::checked
