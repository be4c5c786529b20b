// A stencil whose time steps overlap. A strip reads one row of each neighbouring strip, so it waits
// for those two and itself in the step before, and for no barrier.
#include "shallow_water.hpp"

#include <algorithm>

#include <svs/keywords.hpp>

void simulate(grid& even, grid& odd, int steps, long strip) {
  const long size = even.size;
  for (int step = 0; step < steps; ++step) {
    grid& from = step % 2 == 0 ? even : odd;
    grid& to = step % 2 == 0 ? odd : even;
    task from.copy_row(size, 0);
    task from.copy_row(1, size + 1);
    for (long y = 1; y <= size; y += strip) {
      const long end = std::min(y + strip, size + 1);
      task advance(from, to, y, end);
    }
  }
}
