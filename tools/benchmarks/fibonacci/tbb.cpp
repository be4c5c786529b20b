#include <tbb/parallel_invoke.h>

#include "fibonacci.hpp"

long fibonacci(int n) {
  if (n < 2) return n;
  long a = 0;
  long b = 0;
  tbb::parallel_invoke([&] { a = fibonacci(n - 1); }, [&] { b = fibonacci(n - 2); });
  return a + b;
}
