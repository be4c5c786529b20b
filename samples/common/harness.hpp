// What every sample shares: its command line, a seeded generator, a timer and its errors.
//
// A sample prints its results on standard output, where every build and thread count must give the
// same bytes, and everything that varies from run to run on standard error.
//
//   int main(int argc, char** argv) {
//     return sample::run(argc, argv, "Sorts random keys.", [](sample::options& options) {
//       const long size = options.integer("size", 1000, 0, 1'000'000'000, "number of keys");
//       options.finish();
//       std::vector<unsigned> keys = make_keys(size);
//       sample::timed([&] { sort(keys); });
//       sample::check(is_sorted(keys), "%ld keys are out of order", size);
//       std::printf("median %u\n", keys[size / 2]);
//     });
//   }
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <string>
#include <vector>

namespace sample {

// Options are written `--name value` or `--name=value`. Asking for one also declares it, so ask for
// all of them, unconditionally, and then call finish().
class options {
 public:
  options(int argc, char** argv, const char* summary);

  long integer(const char* name, long fallback, long least, long most, const char* help);
  double real(const char* name, double fallback, double least, double most, const char* help);
  std::string text(const char* name, const char* fallback, const char* help);
  // One of the words in `choices`, written "first|second". The first is the default.
  std::string choice(const char* name, const char* choices, const char* help);
  bool flag(const char* name, const char* help);

  // Answers --help, and rejects every argument that nobody asked for.
  void finish() const;

 private:
  void declare(const std::string& form, const char* help, const std::string& fallback);
  bool take(const char* name, std::string& value);

  std::vector<std::string> arguments_;
  std::string usage_;
};

// Runs `body` and returns the exit status: 0, 1 after an exception (whose message it prints), or 2
// after a mistake on the command line. On success it reports the time spent in timed(), and
// the most memory that was in use.
int run(int argc, char** argv, const char* summary, void (*body)(options&));

// Throws a std::runtime_error with a printf-style message.
[[noreturn, gnu::format(printf, 1, 2)]] void fail(const char* format, ...);

// Fails the run, with "check failed: " and the message, unless `holds`.
[[gnu::format(printf, 2, 3)]] void check(bool holds, const char* format, ...);

// Seconds on a steady clock.
double now();

// Adds to the time that run() reports as "time: SECONDS s".
void add_time(double seconds);

// Times the kernel alone: input, checks and output stay outside. Repeated calls add up.
template <class Kernel>
void timed(Kernel&& kernel) {
  const double start = now();
  kernel();
  add_time(now() - start);
}

// Reports another figure, as "metric: NAME VALUE". The benchmark command records it.
void metric(const char* name, double value);

// Writes `bytes` to `path`, whole or not at all.
void write_file(const std::string& path, const std::string& bytes);

// SplitMix64. The distributions of <random> differ between libraries; these do not.
class random {
 public:
  explicit random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t bits = state_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
  }
  // In [0, bound), for a positive bound.
  template <class Integer>
  Integer below(Integer bound) {
    return static_cast<Integer>(next() % static_cast<std::uint64_t>(bound));
  }
  // In [low, high).
  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * (static_cast<double>(next() >> 11) * 0x1p-53);
  }

 private:
  std::uint64_t state_;
};

// An order-sensitive hash of every bit of a result, so that one printed line compares all of it.
class digest {
 public:
  // `value` must have no padding.
  template <class T>
  void add(const T& value) {
    add_bytes(&value, sizeof value);
  }
  template <class T>
  void add(const std::vector<T>& values) {
    add_bytes(values.data(), values.size() * sizeof(T));
  }
  void add_bytes(const void* bytes, std::size_t size);

  // Print it with "%016llx".
  unsigned long long value() const { return hash_; }

 private:
  unsigned long long hash_ = 0;
};

}  // namespace sample
