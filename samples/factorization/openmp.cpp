// The same loop nests with their dependences written out. OpenMP compares addresses, not ranges, so
// a tile is named by its first element and a panel by a list of tiles.
#include "kernels.hpp"

namespace {
double* at(tiled_matrix& a, int row, int column) { return a(row, column).values; }
}  // namespace

void cholesky(tiled_matrix& a, int* status) {
  const int tiles = a.tiles();
#pragma omp parallel
#pragma omp single
  for (int k = 0; k < tiles; ++k) {
#pragma omp task depend(inout : *at(a, k, k))
    potrf(a(k, k), status[k]);
    for (int m = k + 1; m < tiles; ++m) {
#pragma omp task depend(in : *at(a, k, k)) depend(inout : *at(a, m, k))
      trsm(a(k, k), a(m, k));
    }
    for (int n = k + 1; n < tiles; ++n) {
#pragma omp task depend(in : *at(a, n, k)) depend(inout : *at(a, n, n))
      syrk(a(n, k), a(n, n));
      for (int m = n + 1; m < tiles; ++m) {
#pragma omp task depend(in : *at(a, m, k), *at(a, n, k)) depend(inout : *at(a, m, n))
        gemm(a(m, k), a(n, k), CblasTrans, a(m, n));
      }
    }
  }
}

void lu(tiled_matrix& a, int* pivots) {
  const int tiles = a.tiles(), size = a.tile_size();
#pragma omp parallel
#pragma omp single
  for (int k = 0; k < tiles; ++k) {
#pragma omp task depend(iterator(m = k : tiles), inout : *at(a, m, k))
    factor_panel(a(k, k), tiles - k, pivots + k * size);
    for (int n = k + 1; n < tiles; ++n) {
#pragma omp task depend(in : *at(a, k, k)) depend(iterator(m = k : tiles), inout : *at(a, m, n))
      pivot_and_solve(a(k, k), pivots + k * size, a(k, n), tiles - k);
      for (int m = k + 1; m < tiles; ++m) {
#pragma omp task depend(in : *at(a, m, k), *at(a, k, n)) depend(inout : *at(a, m, n))
        gemm(a(m, k), a(k, n), CblasNoTrans, a(m, n));
      }
    }
  }
}

// t(k, k) stands for the reflectors of a(k, k), and a(k, k) for its triangle.
void qr(tiled_matrix& a, tiled_matrix& t) {
  const int tiles = a.tiles();
#pragma omp parallel
#pragma omp single
  for (int k = 0; k < tiles; ++k) {
#pragma omp task depend(inout : *at(a, k, k), *at(t, k, k))
    geqrt(a(k, k), t(k, k));
    for (int n = k + 1; n < tiles; ++n) {
#pragma omp task depend(in : *at(t, k, k)) depend(inout : *at(a, k, n))
      gemqrt(a(k, k), t(k, k), a(k, n));
    }
    for (int m = k + 1; m < tiles; ++m) {
#pragma omp task depend(inout : *at(a, k, k), *at(a, m, k))
      tpqrt(a(k, k), a(m, k), t(m, k));
      for (int n = k + 1; n < tiles; ++n) {
#pragma omp task depend(in : *at(a, m, k)) depend(inout : *at(a, k, n), *at(a, m, n))
        tpmqrt(a(m, k), t(m, k), a(k, n), a(m, n));
      }
    }
  }
}
