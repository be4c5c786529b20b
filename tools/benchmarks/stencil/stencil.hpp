// A three-point stencil through two pointers that might overlap.
#pragma once

inline float smoothed(const float* from, int i) {
  return 0.25F * from[i - 1] + 0.5F * from[i] + 0.25F * from[i + 1];
}

// Sets all of `to` but its first and last item.
void smooth(float* to, const float* from, int size);
