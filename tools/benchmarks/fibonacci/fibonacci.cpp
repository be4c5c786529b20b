#include "fibonacci.hpp"

#include <svs/keywords.hpp>

long fibonacci(int n) {
  if (n < 2) return n;
  long a = 0;
  task a = fibonacci(n - 1);
  const long b = fibonacci(n - 2);
  return a + b;
}
