// The shallow-water equations on a square that wraps around, by the Lax-Friedrichs scheme. Gravity
// and the width of a cell are 1.
#pragma once

#include <vector>

// Stable while waves and flow together cross under half a cell in a step.
constexpr double time_step = 0.2;

struct cell {
  double depth, flow_x, flow_y;
};

// Rows and columns count from 1. A ring of ghost cells repeats the opposite edges.
struct grid {
  explicit grid(long cells_a_side) : size(cells_a_side), cells((size + 2) * (size + 2)) {}

  cell* row(long y) { return cells.data() + y * (size + 2); }
  const cell* row(long y) const { return cells.data() + y * (size + 2); }

  void wrap_row(long y) {
    row(y)[0] = row(y)[size];
    row(y)[size + 1] = row(y)[1];
  }
  void copy_row(long from, long to) {
    for (long x = 1; x <= size; ++x) row(to)[x] = row(from)[x];
  }

  long size;
  std::vector<cell> cells;
};

// What a cell gives to its neighbour in the direction (x, y): a quarter of itself, and its flux.
inline cell share(const cell& c, double x, double y) {
  const double speed = (x * c.flow_x + y * c.flow_y) / c.depth;
  const double kept = 0.25 + speed * time_step / 2;
  const double pressure = c.depth * c.depth * time_step / 4;
  return {c.depth * kept, c.flow_x * kept + x * pressure, c.flow_y * kept + y * pressure};
}

// One time step of the rows from `first` up to, but not including, `last`.
inline void advance(const grid& from, grid& to, long first, long last) {
  for (long y = first; y < last; ++y) {
    for (long x = 1; x <= from.size; ++x) {
      const cell w = share(from.row(y)[x - 1], 1, 0), e = share(from.row(y)[x + 1], -1, 0);
      const cell s = share(from.row(y - 1)[x], 0, 1), n = share(from.row(y + 1)[x], 0, -1);
      to.row(y)[x] = {w.depth + e.depth + s.depth + n.depth,
                      w.flow_x + e.flow_x + s.flow_x + n.flow_x,
                      w.flow_y + e.flow_y + s.flow_y + n.flow_y};
    }
    to.wrap_row(y);
  }
}

// Starts from `even`. The result is in `even` or `odd`, as the number of steps is.
void simulate(grid& even, grid& odd, int steps, long strip);
