#include "harness.hpp"

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstdarg>
#include <cstring>
#include <ctime>
#include <new>
#include <stdexcept>

namespace sample {
namespace {

struct usage_error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct help_request {
  std::string usage;
};

double timed_seconds = 0;

std::string format_list(const char* format, std::va_list arguments) {
  std::va_list copy;
  va_copy(copy, arguments);
  std::string text(std::max(std::vsnprintf(nullptr, 0, format, copy), 0), '\0');
  va_end(copy);
  std::vsnprintf(text.data(), text.size() + 1, format, arguments);
  return text;
}

template <class Number>
std::string spell(Number number) {
  char text[32];
  return {text, std::to_chars(text, text + sizeof text, number).ptr};
}

template <class Number>
Number parse(const char* name, const std::string& text, Number least, Number most,
             const char* kind) {
  Number number{};
  const char* const end = text.data() + text.size();
  const auto [rest, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || rest != end || !(number >= least && number <= most))
    throw usage_error(std::string("--") + name + " takes " + kind + " from " + spell(least) +
                      " to " + spell(most) + ", not '" + text + "'");
  return number;
}

const char* program_name(const char* path) {
  const char* const slash = std::strrchr(path, '/');
  return slash ? slash + 1 : path;
}

}  // namespace

options::options(int argc, char** argv, const char* summary)
    : arguments_(argv + 1, argv + argc),
      usage_(std::string("usage: ") + program_name(argv[0]) + " [options]\n" + summary + "\n\n") {}

void options::declare(const std::string& form, const char* help, const std::string& fallback) {
  constexpr std::size_t help_column = 26;
  std::string line = "  --" + form + "  ";
  line.resize(std::max(line.size(), help_column), ' ');
  usage_ += line + help + (fallback.empty() ? "" : " (default " + fallback + ")") + "\n";
}

// Removes every use of the option from the arguments. The last one counts.
bool options::take(const char* name, std::string& value) {
  const std::string option = std::string("--") + name;
  bool found = false;
  for (auto argument = arguments_.begin(); argument != arguments_.end();) {
    if (*argument == option) {
      if (argument + 1 == arguments_.end()) throw usage_error(option + " needs a value");
      value = argument[1];
      argument = arguments_.erase(argument, argument + 2);
      found = true;
    } else if (argument->starts_with(option + "=")) {
      value = argument->substr(option.size() + 1);
      argument = arguments_.erase(argument);
      found = true;
    } else {
      ++argument;
    }
  }
  return found;
}

long options::integer(const char* name, long fallback, long least, long most, const char* help) {
  declare(std::string(name) + " N", help, spell(fallback));
  std::string value;
  return take(name, value) ? parse(name, value, least, most, "an integer") : fallback;
}

double options::real(const char* name, double fallback, double least, double most,
                     const char* help) {
  declare(std::string(name) + " X", help, spell(fallback));
  std::string value;
  return take(name, value) ? parse(name, value, least, most, "a number") : fallback;
}

std::string options::text(const char* name, const char* fallback, const char* help) {
  std::string value = fallback;
  declare(std::string(name) + " TEXT", help, value);
  take(name, value);
  return value;
}

std::string options::choice(const char* name, const char* choices, const char* help) {
  const std::string all = choices;
  std::string value = all.substr(0, all.find('|'));
  declare(std::string(name) + " " + all, help, value);
  take(name, value);
  if (value.find('|') != std::string::npos ||
      ('|' + all + '|').find('|' + value + '|') == std::string::npos)
    throw usage_error(std::string("--") + name + " takes " + all + ", not '" + value + "'");
  return value;
}

bool options::flag(const char* name, const char* help) {
  declare(name, help, "");
  return std::erase(arguments_, std::string("--") + name) > 0;
}

void options::finish() const {
  for (const std::string& argument : arguments_)
    if (argument == "--help" || argument == "-h") throw help_request{usage_};
  if (!arguments_.empty()) throw usage_error("unknown argument '" + arguments_.front() + "'");
}

namespace {

// getrusage() would count the peak of the process that started this one.
void report_memory() {
  std::FILE* status = std::fopen("/proc/self/status", "r");
  if (status == nullptr) return;
  constexpr std::string_view label = "VmHWM:";
  for (char line[256]; std::fgets(line, sizeof line, status) != nullptr;) {
    if (std::string_view(line).starts_with(label))
      std::fprintf(stderr, "memory: %ld kB\n", std::strtol(line + label.size(), nullptr, 10));
  }
  std::fclose(status);
}

}  // namespace

int run(int argc, char** argv, const char* summary, void (*body)(options&)) {
  const char* const name = program_name(argv[0]);
  try {
    options given(argc, argv, summary);
    body(given);
    if (std::fflush(stdout) != 0) fail("cannot write the results: %s", std::strerror(errno));
    std::fprintf(stderr, "time: %.9f s\n", timed_seconds);
    report_memory();
    return 0;
  } catch (const help_request& help) {
    std::fputs(help.usage.c_str(), stdout);
    return 0;
  } catch (const usage_error& error) {
    std::fprintf(stderr, "%s: error: %s (see --help)\n", name, error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "%s: error: not enough memory for an input of this size\n", name);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: error: %s\n", name, error.what());
  }
  return 1;
}

void fail(const char* format, ...) {
  std::va_list arguments;
  va_start(arguments, format);
  const std::string message = format_list(format, arguments);
  va_end(arguments);
  throw std::runtime_error(message);
}

void check(bool holds, const char* format, ...) {
  if (holds) return;
  std::va_list arguments;
  va_start(arguments, format);
  const std::string message = format_list(format, arguments);
  va_end(arguments);
  fail("check failed: %s", message.c_str());
}

double now() {
  std::timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

void add_time(double seconds) { timed_seconds += seconds; }

void metric(const char* name, double value) {
  std::fprintf(stderr, "metric: %s %.9g\n", name, value);
}

void write_file(const std::string& path, const std::string& bytes) {
  const std::string partial = path + ".partial";
  std::FILE* const file = std::fopen(partial.c_str(), "wb");
  if (!file) fail("%s: cannot write: %s", path.c_str(), std::strerror(errno));
  const bool written = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  if (std::fclose(file) == 0 && written && std::rename(partial.c_str(), path.c_str()) == 0) return;
  const int cause = errno;
  std::remove(partial.c_str());
  fail("%s: cannot write: %s", path.c_str(), std::strerror(cause));
}

void digest::add_bytes(const void* bytes, std::size_t size) {
  for (std::size_t done = 0; done < size; done += sizeof(std::uint64_t)) {
    std::uint64_t word = 0;
    std::memcpy(&word, static_cast<const char*>(bytes) + done, std::min(sizeof word, size - done));
    hash_ = random(hash_ ^ word).next();
  }
}

}  // namespace sample
