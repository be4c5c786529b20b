// The operations on tiles. BLAS and LAPACK have no source for the compiler to read, so each
// operation states its footprint, once, for every task that calls it.
#pragma once

#include <cblas.h>
#include <lapacke.h>

#include <svs/svs.hpp>

#include "factorization.hpp"

// Cholesky.

inline void potrf(tile a, int& status) {
  SVS_TOUCHES(svs::writes(a.values, a.area()), svs::writes(status)) {
    status = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', a.size, a.values, a.size);
  }
}

// a = a l^-T
inline void trsm(tile l, tile a) {
  SVS_TOUCHES(svs::reads(l.values, l.area()), svs::writes(a.values, a.area())) {
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, a.size, a.size, 1,
                l.values, l.size, a.values, a.size);
  }
}

// c -= a a^T
inline void syrk(tile a, tile c) {
  SVS_TOUCHES(svs::reads(a.values, a.area()), svs::writes(c.values, c.area())) {
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, c.size, c.size, -1, a.values, a.size, 1,
                c.values, c.size);
  }
}

// c -= a b, or a b^T
inline void gemm(tile a, tile b, CBLAS_TRANSPOSE b_form, tile c) {
  SVS_TOUCHES(svs::reads(a.values, a.area()), svs::reads(b.values, b.area()),
              svs::writes(c.values, c.area())) {
    cblas_dgemm(CblasColMajor, CblasNoTrans, b_form, c.size, c.size, c.size, -1, a.values, a.size,
                b.values, b.size, 1, c.values, c.size);
  }
}

// LU. A panel is `count` tiles of one column from `top` down: a range that overlaps, in part, those
// of other steps and of single tiles.

inline double* panel_row(tile top, int row) {
  return top.values + row / top.size * top.area() + row % top.size;
}

inline void factor_panel(tile top, int count, int* pivots) {
  SVS_TOUCHES(svs::writes(top.values, count * top.area()), svs::writes(pivots, top.size)) {
    const int size = top.size, rows = count * size;
    std::vector<double> tall(count * top.area());
    for (int row = 0; row < rows; row += size)
      LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'A', size, size, panel_row(top, row), size, &tall[row],
                          rows);
    LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, rows, size, tall.data(), rows, pivots);
    for (int row = 0; row < rows; row += size)
      LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'A', size, size, &tall[row], rows, panel_row(top, row),
                          size);
  }
}

// Swaps the panel's rows, then top = l^-1 top.
inline void pivot_and_solve(tile l, const int* pivots, tile top, int count) {
  SVS_TOUCHES(svs::reads(l.values, l.area()), svs::reads(pivots, l.size),
              svs::writes(top.values, count * top.area())) {
    const int size = top.size;
    for (int row = 0; row < size; ++row)
      if (pivots[row] - 1 != row)
        cblas_dswap(size, panel_row(top, row), size, panel_row(top, pivots[row] - 1), size);
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, size, size, 1,
                l.values, size, top.values, size);
  }
}

// QR. A diagonal tile holds reflectors below its diagonal and R above, and some tasks read the one
// while others update the other. They are two parts of the tile's first element, which stands for
// the tile because every other access to the tile includes it.

constexpr int reflector_part = 0, triangle_part = 1;

inline void geqrt(tile a, tile t) {
  SVS_TOUCHES(svs::writes(a.values, a.area()), svs::writes(t.values, t.area())) {
    std::vector<double> work(1L * reflector_group(a) * a.size);
    LAPACKE_dgeqrt_work(LAPACK_COL_MAJOR, a.size, a.size, reflector_group(a), a.values, a.size,
                        t.values, t.size, work.data());
  }
}

// c = Q^T c, for the Q of geqrt(v, t).
inline void gemqrt(tile v, tile t, tile c) {
  SVS_TOUCHES(svs::reads(*v.values, svs::part(reflector_part)), svs::reads(t.values, t.area()),
              svs::writes(c.values, c.area())) {
    std::vector<double> work(1L * reflector_group(v) * c.size);
    LAPACKE_dgemqrt_work(LAPACK_COL_MAJOR, 'L', 'T', c.size, c.size, v.size, reflector_group(v),
                         v.values, v.size, t.values, t.size, c.values, c.size, work.data());
  }
}

// Folds `a` into the triangle of `r`.
inline void tpqrt(tile r, tile a, tile t) {
  SVS_TOUCHES(svs::writes(*r.values, svs::part(triangle_part)), svs::writes(a.values, a.area()),
              svs::writes(t.values, t.area())) {
    std::vector<double> work(1L * reflector_group(a) * a.size);
    LAPACKE_dtpqrt_work(LAPACK_COL_MAJOR, a.size, a.size, 0, reflector_group(a), r.values, r.size,
                        a.values, a.size, t.values, t.size, work.data());
  }
}

// Applies Q^T, for the Q of tpqrt(r, v, t), to `upper` stacked on `lower`.
inline void tpmqrt(tile v, tile t, tile upper, tile lower) {
  SVS_TOUCHES(svs::reads(v.values, v.area()), svs::reads(t.values, t.area()),
              svs::writes(upper.values, upper.area()), svs::writes(lower.values, lower.area())) {
    std::vector<double> work(1L * reflector_group(v) * v.size);
    LAPACKE_dtpmqrt_work(LAPACK_COL_MAJOR, 'L', 'T', v.size, v.size, v.size, 0, reflector_group(v),
                         v.values, v.size, t.values, t.size, upper.values, upper.size, lower.values,
                         lower.size, work.data());
  }
}
