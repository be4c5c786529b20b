#include "translator/driver/installation.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <set>

#include "translator/driver/system.hpp"

namespace svs::driver {
namespace {

bool mentions_runtime(std::string_view bytes) {
  constexpr std::string_view mangled_namespace = "3svs6detail";
  // A thin archive only names its members.
  return bytes.starts_with("!<thin>") ||
         memmem(bytes.data(), bytes.size(), mangled_namespace.data(), mangled_namespace.size()) !=
             nullptr;
}

bool file_needs_runtime(const std::string& path) {
  // A shared library brings the runtime along by itself.
  if (path.ends_with(".so") || contains(base_name(path), ".so.") || !is_regular_file(path)) {
    return false;
  }
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  struct stat status{};
  fstat(descriptor, &status);
  const auto size = static_cast<std::size_t>(status.st_size);
  void* bytes = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  close(descriptor);
  if (bytes == MAP_FAILED) return size != 0;
  const bool found = mentions_runtime({static_cast<const char*>(bytes), size});
  munmap(bytes, size);
  return found;
}

}  // namespace

Installation Installation::of_this_program() {
  std::string directory = directory_of(own_executable());
  directory.pop_back();
  return {directory_of(directory)};
}

Words Installation::runtime_options(const Command& command) const {
  // Through -Xlinker, so that neither an earlier -x nor a comma in the path matters.
  const Words for_linker =
      command.has({"-static", "--static", "-static-pie"})
          ? Words{libraries() + "/libsvs.a"}
          : Words{"--push-state", "-Bdynamic", "--as-needed", libraries() + "/libsvs.so",
                  "--pop-state",  "-rpath",    libraries()};
  Words options;
  if (command.check) {
    for (const char* name : {"memcpy", "memmove", "memset", "__cxa_guard_acquire",
                             "__cxa_guard_release", "__cxa_guard_abort"}) {
      options.push_back(std::string("-Wl,--wrap=") + name);
    }
    append(options, {"-Xlinker", libraries() + "/libsvs_check.a"});
  }
  for (const std::string& word : for_linker) append(options, {"-Xlinker", word});
  return options;
}

bool inputs_need_runtime(const Command& command) {
  Words files = command.inputs(Argument::Kind::OtherInput);
  Words directories = command.values("-L");
  Words libraries = command.values("-l");
  Words for_linker = command.values("-Xlinker");
  for (const std::string& list : command.values("-Wl,")) append(for_linker, split(list, ','));
  for (const std::string& word : for_linker) {
    if (word.starts_with('@')) return true;
    if (word.starts_with("-L")) directories.push_back(word.substr(2));
    if (word.starts_with("-l")) libraries.push_back(word.substr(2));
    files.push_back(word);
  }
  if (const char* list = std::getenv("LIBRARY_PATH")) append(directories, split(list, ':'));
  append(directories, {"/usr/local/lib", "/usr/lib"});
  for (const std::string& library : libraries) {
    const std::string name = library.starts_with(':') ? library.substr(1) : "lib" + library + ".a";
    for (const std::string& directory : directories) files.push_back(directory + '/' + name);
  }
  const std::set<std::string> distinct(files.begin(), files.end());
  return std::any_of(distinct.begin(), distinct.end(), file_needs_runtime);
}

}  // namespace svs::driver
