// A parallel loop, and so a barrier, in each step.
#include <algorithm>

#include "shallow_water.hpp"

void simulate(grid& even, grid& odd, int steps, long strip) {
  const long size = even.size;
  for (int step = 0; step < steps; ++step) {
    grid& from = step % 2 == 0 ? even : odd;
    grid& to = step % 2 == 0 ? odd : even;
    from.copy_row(size, 0);
    from.copy_row(1, size + 1);
#pragma omp parallel for
    for (long y = 1; y <= size; y += strip) advance(from, to, y, std::min(y + strip, size + 1));
  }
}
