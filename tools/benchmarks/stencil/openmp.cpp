#include "stencil.hpp"

void smooth(float* to, const float* from, int size) {
#pragma omp parallel for
  for (int i = 1; i < size - 1; ++i) to[i] = smoothed(from, i);
}
