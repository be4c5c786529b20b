#include <cstdio>
#include <utility>

#include "common/harness.hpp"
#include "fibonacci.hpp"

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Times a recursion of tiny tasks.", [](sample::options& in) {
    const int n = static_cast<int>(in.integer("n", 35, 0, 90, "which Fibonacci number"));
    in.finish();

    // Starts the threads.
    fibonacci(n / 2);
    long result = 0;
    sample::timed([&] { result = fibonacci(n); });

    long expected = 0;
    for (long i = 0, next = 1; i < n; ++i) expected = std::exchange(next, expected + next);
    sample::check(result == expected, "got %ld for %ld", result, expected);
    std::printf("fibonacci(%d) = %ld\n", n, result);
  });
}
