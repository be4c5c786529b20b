// Files and child processes. Failures throw std::runtime_error, with the path and the cause.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "translator/driver/text.hpp"

namespace svs::driver {

std::string working_directory();
std::string absolute_path(const std::string& path);
// With its final slash; empty if the path has none.
std::string directory_of(const std::string& path);
std::string base_name(const std::string& path);
// The path without, and from, the last dot of its base name.
std::string without_extension(const std::string& path);
std::string extension(const std::string& path);

bool is_regular_file(const std::string& path);
// Changes whenever the file is written. Empty if there is no such file.
std::string modification_stamp(const std::string& path);
// Empty if the file cannot be read.
std::optional<std::string> read_file(const std::string& path);
// A regular file appears whole or not at all. "-" is standard output.
void write_file(const std::string& path, std::string_view contents);
void make_directories(const std::string& path);
void remove_regular_file(const std::string& path);

class TemporaryDirectory {
 public:
  // Takes the name `preferred` if that is free, and else a random one under TMPDIR.
  explicit TemporaryDirectory(const std::string& preferred = {});
  TemporaryDirectory(const TemporaryDirectory&) = delete;
  TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;
  ~TemporaryDirectory();

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// A file with no name on disk, so that nothing has to remove it. Children inherit it.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view contents = {});
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile();

  [[nodiscard]] std::string path() const;
  [[nodiscard]] std::string contents() const;

 private:
  int descriptor_;
};

struct Exit {
  int code = 0;
  int signal = 0;

  [[nodiscard]] bool ok() const { return code == 0 && signal == 0; }
};

// No shell is involved. An empty path leaves the stream or the directory as it is here.
struct Process {
  Words arguments;
  std::string input = {};
  std::string output = {};
  std::string errors = {};
  std::string directory = {};
  bool plain_locale = false;
  unsigned cpu_seconds = 0;  // a limit, unless 0
};

// Thrown by run() once the child has ended, so that destructors remove temporary files.
struct Interrupted {
  int signal;
};

// From here on, a signal that would end this process goes to the running child instead.
void forward_signals();
Exit run(const Process& process);
[[noreturn]] void become(const Words& arguments);
// Ends this process as a child ended.
[[noreturn]] void finish(Exit exit);

std::string own_executable();
// Whether starting `program`, which may be a name to look up in PATH, would start this one again.
bool is_own_executable(const std::string& program);

}  // namespace svs::driver
