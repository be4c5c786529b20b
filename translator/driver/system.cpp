#include "translator/driver/system.hpp"

#include <fcntl.h>
#include <ftw.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

namespace svs::driver {
namespace {

volatile std::sig_atomic_t running_child = 0;
volatile std::sig_atomic_t received_signal = 0;

void pass_on(int signal) {
  const int saved = errno;
  received_signal = signal;
  if (running_child != 0) kill(running_child, signal);
  errno = saved;
}

[[noreturn]] void fail(const std::string& action, const std::string& path, int error = errno) {
  throw std::runtime_error("cannot " + action + " '" + path + "': " + std::strerror(error));
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
  }
  return true;
}

std::vector<char*> c_strings(const Words& words) {
  std::vector<char*> pointers;
  for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

Words environment_of(const Process& process) {
  Words variables;
  if (process.plain_locale) variables.emplace_back("LC_ALL=C");
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (process.plain_locale && std::string_view(*variable).starts_with("LC_ALL=")) continue;
    variables.emplace_back(*variable);
  }
  return variables;
}

pid_t start(const Process& process) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  const auto redirect = [&](int stream, const std::string& path, int flags) {
    if (!path.empty()) posix_spawn_file_actions_addopen(&actions, stream, path.c_str(), flags, 0);
  };
  redirect(STDIN_FILENO, process.input, O_RDONLY);
  redirect(STDOUT_FILENO, process.output, O_WRONLY | O_APPEND);
  redirect(STDERR_FILENO, process.errors, O_WRONLY | O_APPEND);
  if (!process.directory.empty()) {
    posix_spawn_file_actions_addchdir_np(&actions, process.directory.c_str());
  }
  const Words variables = environment_of(process);
  pid_t child = 0;
  const int error = posix_spawnp(&child, process.arguments.front().c_str(), &actions, nullptr,
                                 c_strings(process.arguments).data(), c_strings(variables).data());
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) fail("run", process.arguments.front(), error);
  rlimit limit{};
  if (process.cpu_seconds != 0 && getrlimit(RLIMIT_CPU, &limit) == 0) {
    limit.rlim_cur = std::min<rlim_t>(limit.rlim_cur, process.cpu_seconds);
    prlimit(child, RLIMIT_CPU, &limit, nullptr);
  }
  return child;
}

}  // namespace

std::string working_directory() {
  std::array<char, PATH_MAX> path{};
  if (getcwd(path.data(), path.size()) == nullptr) fail("find the directory", ".");
  return path.data();
}

std::string absolute_path(const std::string& path) {
  return path.starts_with('/') ? path : working_directory() + '/' + path;
}

std::string directory_of(const std::string& path) { return path.substr(0, path.rfind('/') + 1); }

std::string base_name(const std::string& path) { return path.substr(path.rfind('/') + 1); }

std::string extension(const std::string& path) {
  const std::size_t last = path.find_last_of("./");
  return last != std::string::npos && path[last] == '.' ? path.substr(last) : "";
}

std::string without_extension(const std::string& path) {
  return path.substr(0, path.size() - extension(path).size());
}

bool is_regular_file(const std::string& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode);
}

std::string modification_stamp(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return {};
  return std::to_string(status.st_mtim.tv_sec) + '.' + std::to_string(status.st_mtim.tv_nsec) +
         '/' + std::to_string(status.st_size);
}

std::optional<std::string> read_file(const std::string& path) {
  // Opening standard input anew would rewind it, or fail on a socket.
  const int descriptor = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return std::nullopt;
  std::optional<std::string> contents(std::in_place);
  std::array<char, 1 << 16> block;
  while (const ssize_t count = read(descriptor, block.data(), block.size())) {
    if (count > 0) {
      contents->append(block.data(), static_cast<std::size_t>(count));
    } else if (errno != EINTR) {
      contents.reset();
      break;
    }
  }
  close(descriptor);
  return contents;
}

void write_file(const std::string& path, std::string_view contents) {
  if (path == "-") {
    if (!write_all(STDOUT_FILENO, contents)) fail("write", "standard output");
    return;
  }
  // Renaming would replace a device or a link, instead of writing through it.
  struct stat status{};
  const bool in_place = lstat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode);
  const std::string draft = in_place ? path : path + ".svs" + std::to_string(getpid());
  const int descriptor = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) fail("write", path);
  const bool written = write_all(descriptor, contents);
  if (close(descriptor) == 0 && written && (in_place || rename(draft.c_str(), path.c_str()) == 0)) {
    return;
  }
  const int error = errno;
  if (!in_place) unlink(draft.c_str());
  fail("write", path, error);
}

void make_directories(const std::string& path) {
  std::size_t end = 0;
  do {
    end = path.find('/', end + 1);
    if (mkdir(path.substr(0, end).c_str(), 0777) != 0 && errno != EEXIST) fail("create", path);
  } while (end != std::string::npos);
}

void remove_regular_file(const std::string& path) {
  if (is_regular_file(path)) unlink(path.c_str());
}

TemporaryDirectory::TemporaryDirectory(const std::string& preferred) : path_(preferred) {
  if (!preferred.empty() && mkdir(preferred.c_str(), 0700) == 0) return;
  const char* configured = std::getenv("TMPDIR");
  // Like the compilers, fall back on /tmp where TMPDIR is of no use.
  for (const char* parent : {configured, "/tmp"}) {
    if (parent == nullptr || *parent == '\0') continue;
    path_ = absolute_path(parent) + "/svs-XXXXXX";
    if (mkdtemp(path_.data()) != nullptr) return;
  }
  fail("create a directory in", "/tmp");
}

TemporaryDirectory::~TemporaryDirectory() {
  const auto remove_entry = [](const char* path, const struct stat*, int, FTW*) {
    std::remove(path);
    return 0;
  };
  nftw(path_.c_str(), remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

MemoryFile::MemoryFile(std::string_view contents) : descriptor_(memfd_create("svs", 0)) {
  if (descriptor_ < 0 || !write_all(descriptor_, contents)) fail("write", "a file in memory");
}

MemoryFile::~MemoryFile() { close(descriptor_); }

std::string MemoryFile::path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

std::string MemoryFile::contents() const { return read_file(path()).value_or(""); }

void forward_signals() {
  for (const int signal : {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM}) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler == SIG_IGN) continue;
    action.sa_handler = pass_on;
    action.sa_flags = SA_RESTART;
    sigaction(signal, &action, nullptr);
  }
}

Exit run(const Process& process) {
  if (received_signal != 0) throw Interrupted{received_signal};
  const pid_t child = start(process);
  running_child = child;
  if (received_signal != 0) kill(child, received_signal);
  // The child stays a zombie until the handler has forgotten it, so its id cannot be reused.
  siginfo_t end{};
  while (waitid(P_PID, static_cast<id_t>(child), &end, WEXITED | WNOWAIT) != 0) {
    if (errno != EINTR) fail("wait for", process.arguments.front());
  }
  running_child = 0;
  waitpid(child, nullptr, 0);
  if (received_signal != 0) throw Interrupted{received_signal};
  return end.si_code == CLD_EXITED ? Exit{end.si_status, 0} : Exit{0, end.si_status};
}

void become(const Words& arguments) {
  if (received_signal != 0) throw Interrupted{received_signal};
  execvp(arguments.front().c_str(), c_strings(arguments).data());
  fail("run", arguments.front());
}

void finish(Exit exit) {
  const int signal = received_signal != 0 ? received_signal : exit.signal;
  std::fflush(nullptr);
  if (signal != 0) {
    const rlimit no_core{0, 0};  // it would overwrite the child's
    setrlimit(RLIMIT_CORE, &no_core);
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
  std::_Exit(signal != 0 ? 128 + signal : exit.code);
}

std::string own_executable() {
  std::array<char, PATH_MAX> path{};
  if (readlink("/proc/self/exe", path.data(), path.size() - 1) < 0) fail("read", "/proc/self/exe");
  return path.data();
}

bool is_own_executable(const std::string& program) {
  Words candidates{program};
  if (const char* search = std::getenv("PATH"); search != nullptr && !contains(program, "/")) {
    candidates = split(search, ':');
    for (std::string& directory : candidates) directory += '/' + program;
  }
  struct stat own{};
  struct stat other{};
  for (const std::string& candidate : candidates) {
    if (stat(candidate.c_str(), &other) != 0) continue;
    return stat("/proc/self/exe", &own) == 0 && own.st_dev == other.st_dev &&
           own.st_ino == other.st_ino;
  }
  return false;
}

}  // namespace svs::driver
