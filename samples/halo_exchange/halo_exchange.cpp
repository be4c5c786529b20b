// Jacobi's stencil over MPI ranks, with the rows of each rank as tasks. The MPI calls stand in
// plain code, so they are made by the calling thread, in program order, with no task running.
#include "halo_exchange.hpp"

#include <utility>

#include <svs/keywords.hpp>

namespace {

void exchange_halos(strip& heat, MPI_Comm group) {
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(group, &rank);
  MPI_Comm_size(group, &ranks);
  const int above = rank > 0 ? rank - 1 : MPI_PROC_NULL;
  const int below = rank + 1 < ranks ? rank + 1 : MPI_PROC_NULL;
  const int count = static_cast<int>(heat.width);
  MPI_Sendrecv(heat.row(1), count, MPI_DOUBLE, above, 0, heat.row(heat.rows + 1), count, MPI_DOUBLE,
               below, 0, group, MPI_STATUS_IGNORE);
  MPI_Sendrecv(heat.row(heat.rows), count, MPI_DOUBLE, below, 0, heat.row(0), count, MPI_DOUBLE,
               above, 0, group, MPI_STATUS_IGNORE);
}

void relax(const double* from, double* to, long rows, long width) {
  // plan: independent
  task for (long y = 1; y <= rows; ++y) {
    for (long cell = y * width + 1; cell < (y + 1) * width - 1; ++cell) {
      const double around =
          from[cell - width] + from[cell - 1] + from[cell + 1] + from[cell + width];
      to[cell] = from[cell] / 2 + around / 8;
    }
  }
}

}  // namespace

void diffuse(strip& heat, int steps, MPI_Comm group) {
  strip next = heat;
  for (int step = 0; step < steps; ++step) {
    exchange_halos(heat, group);
    relax(heat.cells.data(), next.cells.data(), heat.rows, heat.width);
    std::swap(heat.cells, next.cells);
  }
}
