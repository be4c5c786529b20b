// Heat diffusion on a square plate whose edge is held at zero.
#pragma once

#include <mpi.h>

#include <vector>

// Consecutive rows of the plate, between two halo rows. Each row has a zero at either end.
struct strip {
  long rows;
  long width;
  std::vector<double> cells;

  strip(long row_count, long columns)
      : rows(row_count), width(columns + 2), cells((row_count + 2) * width) {}

  double* row(long y) { return cells.data() + y * width; }
  const double* row(long y) const { return cells.data() + y * width; }
};

// The ranks of `group` hold the strips in order, from the top.
void diffuse(strip& heat, int steps, MPI_Comm group);
