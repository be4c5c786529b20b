// Reads the variables that name files when the runtime is loaded, and writes the files when it is
// unloaded. A file that cannot be written costs a warning, never the program's result.
#include <pthread.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "observe/formats.hpp"
#include "settings.hpp"

namespace svs::detail::observe {
namespace {

// About 8 MB of events, and a graph that Graphviz can still lay out.
constexpr std::size_t default_event_limit = 200'000;
constexpr std::size_t default_node_limit = 2'000;
constexpr std::size_t edges_for_each_node = 8;

void warn(const char* variable, const std::string& message) {
  std::fprintf(stderr, "svs: warning: %s: %s\n", variable, message.c_str());
}

std::size_t limit(const char* variable, std::size_t fallback) {
  const auto text = text_variable(variable);
  if (!text) return fallback;
  constexpr std::uint64_t greatest = std::uint64_t{1} << 32;
  if (const auto number = parse_number(*text); number && *number > 0 && *number <= greatest)
    return *number;
  warn(variable, '\'' + std::string(*text) + "' is not a number from 1 to " +
                     std::to_string(greatest) + "; using " + std::to_string(fallback));
  return fallback;
}

class destination {
 public:
  // The path is made absolute now, since the program may change its directory.
  explicit destination(const char* variable) : variable_(variable) {
    const char* value = secure_getenv(variable);
    if (value == nullptr || *value == '\0') return;
    path_ = value;
    if (path_ == "-" || path_ == "/dev/stderr") stream_ = stderr;
    if (path_ == "/dev/stdout") stream_ = stdout;
    if (const std::size_t at = path_.find("%p"); at != std::string::npos) {
      path_.replace(at, 2, std::to_string(getpid()));
    }
    std::error_code error;
    const std::filesystem::path absolute = std::filesystem::absolute(path_, error);
    if (!error) path_ = absolute;
  }

  explicit operator bool() const { return !path_.empty(); }
  [[nodiscard]] bool wants_json() const { return path_.ends_with(".json"); }

  void write(const std::string& text) const {
    std::FILE* file = stream_ != nullptr ? stream_ : std::fopen(path_.c_str(), "we");
    if (file == nullptr) return complain();
    const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
    if ((stream_ != nullptr ? std::fflush(file) : std::fclose(file)) == 0 && written) return;
    complain();
    std::error_code ignored;
    if (stream_ == nullptr) std::filesystem::resize_file(path_, 0, ignored);
  }

 private:
  void complain() const {
    warn(variable_, "cannot write '" + path_ + "': " + std::strerror(errno));
  }

  const char* variable_;
  std::string path_;
  std::FILE* stream_ = nullptr;
};

struct outputs {
  destination stats{"SVS_STATS"};
  destination trace{"SVS_TRACE"};
  destination dot{"SVS_DOT"};
  pid_t process = getpid();

  [[nodiscard]] bool any() const { return stats || trace || dot; }
};

// Null if no file is wanted. Never destroyed, like the recorder.
const outputs* read_environment() {
  outputs wanted;
  if (!wanted.any()) return nullptr;
  recorder& all = recorder::instance();
  all.origin = now();
  all.data.program = program_invocation_short_name;
  std::error_code ignored;
  all.data.directory = std::filesystem::current_path(ignored);
  if (wanted.trace) all.event_limit = limit("SVS_TRACE_LIMIT", default_event_limit);
  if (wanted.dot) {
    all.draws = true;
    all.node_room = limit("SVS_DOT_LIMIT", default_node_limit);
    all.edge_room = all.node_room * edges_for_each_node;
  }
  // A child of fork() writes no file, but it may run tasks, so it must find the mutex free.
  const auto unlock = [] { recorder::instance().mutex.unlock(); };
  pthread_atfork([] { recorder::instance().mutex.lock(); }, unlock, unlock);
  start_recording();
  return new outputs(std::move(wanted));
}

// Tasks in static constructors may come here before the loader does.
const outputs* wanted_outputs() {
  static const outputs* const wanted = read_environment();
  return wanted;
}

[[gnu::constructor]] void start() { anybody_watches(); }

// Runs after the program's static destructors, whose tasks are therefore included.
[[gnu::destructor]] void write_files() {
  const outputs* wanted = wanted_outputs();
  if (wanted == nullptr || wanted->process != getpid()) return;
  recorder& all = recorder::instance();
  const std::lock_guard lock(all.mutex);
  recording& data = all.data;
  data.duration = now() - all.origin;
  if (wanted->stats) {
    wanted->stats.write(wanted->stats.wants_json() ? stats_json(data) : stats_text(data));
  }
  if (wanted->trace) wanted->trace.write(trace_json(data));
  if (wanted->dot) wanted->dot.write(graph_dot(data));
  if (data.dropped_events > 0) {
    warn("SVS_TRACE", "dropped the last " + counted(data.dropped_events, "event") +
                          "; raise SVS_TRACE_LIMIT to keep more");
  }
  if (data.dropped_nodes + data.dropped_edges > 0) {
    warn("SVS_DOT", dropped_from_graph(data) + "; raise SVS_DOT_LIMIT to keep more");
  }
}

}  // namespace

bool anybody_watches() {
  if ((watchers.load() & watcher::unknown) != 0) {
    wanted_outputs();
    watchers.fetch_and(~watcher::unknown);
  }
  return watchers.load() != 0;
}

}  // namespace svs::detail::observe
