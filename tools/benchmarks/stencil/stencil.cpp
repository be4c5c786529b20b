#include "stencil.hpp"

#include <svs/keywords.hpp>

void smooth(float* to, const float* from, int size) {
  // plan: independent
  task for (int i = 1; i < size - 1; ++i) to[i] = smoothed(from, i);
}
