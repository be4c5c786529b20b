// Addresses from floating-point arithmetic. A plain pointer gives no bounds to fall back on, so a
// loop is serialized wherever an inspector might round otherwise than its task.
#include <svs/keywords.hpp>

// The analysis looks at the text of a file, so each of GCC's pragmas has a file of its own.
#if defined(GCC_TARGET)
#include "target.hpp"
#elif defined(GCC_OPTIMIZE)
#include "optimize.hpp"
#elif defined(CLANG_PRAGMA)
#pragma clang fp reassociate(on)
#endif

void conversion(long* bins, const double* x, int count) {
  task for (int i = 0; i < count; ++i)++ bins[static_cast<int>(x[i])];
}

void product(long* bins, const double* x, int count) {
  task for (int i = 0; i < count; ++i)++ bins[static_cast<int>(x[i] * x[i + 1])];
}

void product_and_sum(long* bins, const double* x, int count) {
  task for (int i = 0; i < count; ++i)++ bins[static_cast<int>(x[i] * x[i + 1] + x[i + 2])];
}

// GCC fuses across statements too.
void product_then_sum(long* bins, const double* x, int count) {
  task for (int i = 0; i < count; ++i) {
    const double scaled = x[i] * x[i + 1];
    ++bins[static_cast<int>(x[i + 2] - scaled)];
  }
}
