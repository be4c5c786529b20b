// Right-looking tiled factorizations. Each is the sequential loop nest with `task` before its
// calls; the graph between them follows from the footprints in kernels.hpp.
#include "kernels.hpp"

#include <svs/keywords.hpp>

void cholesky(tiled_matrix& a, int* status) {
  const int tiles = a.tiles();
  for (int k = 0; k < tiles; ++k) {
    task potrf(a(k, k), status[k]);
    for (int m = k + 1; m < tiles; ++m) task trsm(a(k, k), a(m, k));
    for (int n = k + 1; n < tiles; ++n) {
      task syrk(a(n, k), a(n, n));
      for (int m = n + 1; m < tiles; ++m) task gemm(a(m, k), a(n, k), CblasTrans, a(m, n));
    }
  }
}

void lu(tiled_matrix& a, int* pivots) {
  const int tiles = a.tiles(), size = a.tile_size();
  for (int k = 0; k < tiles; ++k) {
    task factor_panel(a(k, k), tiles - k, pivots + k * size);
    for (int n = k + 1; n < tiles; ++n) {
      task pivot_and_solve(a(k, k), pivots + k * size, a(k, n), tiles - k);
      for (int m = k + 1; m < tiles; ++m) task gemm(a(m, k), a(k, n), CblasNoTrans, a(m, n));
    }
  }
}

void qr(tiled_matrix& a, tiled_matrix& t) {
  const int tiles = a.tiles();
  for (int k = 0; k < tiles; ++k) {
    task geqrt(a(k, k), t(k, k));
    for (int n = k + 1; n < tiles; ++n) task gemqrt(a(k, k), t(k, k), a(k, n));
    for (int m = k + 1; m < tiles; ++m) {
      task tpqrt(a(k, k), a(m, k), t(m, k));
      for (int n = k + 1; n < tiles; ++n) task tpmqrt(a(m, k), t(m, k), a(k, n), a(m, n));
    }
  }
}
