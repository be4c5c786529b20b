#include <cblas.h>
#include <lapacke.h>

#include <cmath>
#include <limits>

#include "common/harness.hpp"
#include "common/matrix.hpp"
#include "factorization.hpp"

namespace {

using vector = std::vector<double>;

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr int largest_order = 40'000;  // 12.8 GB once it is dense

// A matrix, padded with the identity to whole tiles, and what the checks need to remember of it
// once the factors have overwritten it.
struct problem {
  problem(std::string source, int rows, int tile_size)
      : name(std::move(source)),
        order(rows),
        size(std::min(tile_size, rows)),
        tiles((rows + size - 1) / size),
        a(tiles, size) {
    for (int i = order; i < tiles * size; ++i) a.element(i, i) = 1;
  }

  double* block(vector& v, int k) const { return &v[1L * k * size]; }

  // y[m] += a(m, n) x[n]; transposed, y[n] += a(m, n)^T x[m].
  void add_product(int m, int n, CBLAS_TRANSPOSE form, vector& from, vector& to) {
    const bool plain = form == CblasNoTrans;
    cblas_dgemv(CblasColMajor, form, size, size, 1, a(m, n).values, size,
                block(from, plain ? n : m), 1, 1, block(to, plain ? m : n), 1);
  }

  void multiply_triangle(int k, CBLAS_UPLO half, CBLAS_TRANSPOSE form, CBLAS_DIAG unit, vector& v) {
    cblas_dtrmv(CblasColMajor, half, form, unit, size, a(k, k).values, size, block(v, k), 1);
  }

  void remember(sample::random& random) {
    x.resize(1L * tiles * size);
    for (int i = 0; i < order; ++i) x[i] = random.uniform(-1, 1);
    ax.resize(x.size());
    column_norms.resize(x.size());
    for (int n = 0; n < tiles; ++n)
      for (int m = 0; m < tiles; ++m) {
        add_product(m, n, CblasNoTrans, x, ax);
        for (int j = 0; j < size; ++j)
          block(column_norms, n)[j] += cblas_dasum(size, a(m, n).values + 1L * j * size, 1);
      }
  }

  std::string name;
  int order, size, tiles;
  tiled_matrix a;
  vector x, ax, column_norms;
};

problem read_problem(const std::string& path, int tile_size, bool symmetric) {
  const sample::sparse_matrix sparse = sample::read_matrix(path, sample::matrix_shape::square);
  if (sparse.rows < 1 || sparse.rows > largest_order)
    sample::fail("%s: the order is %d, but must be from 1 to %d", path.c_str(), sparse.rows,
                 largest_order);
  problem p(path, sparse.rows, tile_size);
  for (const sample::matrix_entry& e : sparse.entries) p.a.element(e.row, e.column) += e.value;
  for (const sample::matrix_entry& e : sparse.entries)
    if (symmetric && p.a.element(e.row, e.column) != p.a.element(e.column, e.row))
      sample::fail("%s: the matrix is not symmetric at row %d, column %d", path.c_str(), e.row + 1,
                   e.column + 1);
  return p;
}

// Random entries. For Cholesky they are mirrored, under a dominant diagonal; for the others there
// is none, so that LU has to pivot.
problem generate_problem(int order, int tile_size, bool symmetric, std::uint64_t seed) {
  problem p("the generated matrix", order, tile_size);
  for (int column = 0; column < order; ++column)
    for (int top = 0; top < order; top += p.size) {
      double* const values = &p.a.element(top, column);
      for (int row = top; row < std::min(top + p.size, order); ++row) {
        const long place =
            symmetric && row < column ? 1L * row * order + column : 1L * column * order + row;
        values[row - top] =
            symmetric && row == column ? order : sample::random(seed + place).uniform(-1, 1);
      }
    }
  return p;
}

// U x, where U is the upper triangle or, mirrored, the lower one.
vector upper_times_x(problem& p, bool mirrored) {
  const CBLAS_TRANSPOSE form = mirrored ? CblasTrans : CblasNoTrans;
  vector y = p.x;
  for (int k = 0; k < p.tiles; ++k) {
    p.multiply_triangle(k, mirrored ? CblasLower : CblasUpper, form, CblasNonUnit, y);
    for (int n = k + 1; n < p.tiles; ++n)
      p.add_product(mirrored ? n : k, mirrored ? k : n, form, p.x, y);
  }
  return y;
}

// Multiplies by the kth column of tiles of L. Steps must come last to first.
void lower_step(problem& p, int k, CBLAS_DIAG unit, vector& y) {
  for (int m = k + 1; m < p.tiles; ++m) p.add_product(m, k, CblasNoTrans, y, y);
  p.multiply_triangle(k, CblasLower, CblasNoTrans, unit, y);
}

// ln |det| of the triangular factor, which must have no pivot that is only rounding error.
double log_diagonal(problem& p, int power) {
  double sum = 0;
  for (int i = 0; i < p.order; ++i) {
    const double pivot = std::pow(std::abs(p.a.element(i, i)), power);
    if (!(pivot > 4 * epsilon * p.column_norms[i]))
      sample::fail("%s: the matrix is singular: column %d depends on those before it",
                   p.name.c_str(), i + 1);
    sum += std::log(pivot);
  }
  return sum;
}

// Each of these factors the matrix, prints its determinant and returns the factors' product with x.

vector run_cholesky(problem& p) {
  std::vector<int> status(p.tiles);
  sample::timed([&] { cholesky(p.a, status.data()); });
  for (int k = 0; k < p.tiles; ++k)
    if (status[k] != 0)
      sample::fail("%s: the matrix is not positive definite: its leading minor of order %d is not",
                   p.name.c_str(), k * p.size + status[k]);
  std::printf("ln det %.6f\n", log_diagonal(p, 2));
  vector y = upper_times_x(p, true);
  for (int k = p.tiles - 1; k >= 0; --k) lower_step(p, k, CblasNonUnit, y);
  return y;
}

vector run_lu(problem& p) {
  std::vector<int> pivots(p.x.size());
  sample::timed([&] { lu(p.a, pivots.data()); });
  vector y = upper_times_x(p, false);
  int sign = 1, swaps = 0;
  for (int k = p.tiles - 1; k >= 0; --k) {
    lower_step(p, k, CblasUnit, y);
    for (int row = (k + 1) * p.size - 1; row >= k * p.size; --row) {
      const int other = k * p.size + pivots[row] - 1;
      std::swap(y[row], y[other]);
      swaps += other != row;
      if ((other != row) != (p.a.element(row, row) < 0)) sign = -sign;
    }
  }
  std::printf("ln |det| %.6f, sign %+d, %d row swaps\n", log_diagonal(p, 1), sign, swaps);
  return y;
}

vector run_qr(problem& p) {
  tiled_matrix t(p.tiles, p.size);
  sample::timed([&] { qr(p.a, t); });
  std::printf("ln |det| %.6f\n", log_diagonal(p, 1));
  vector y = upper_times_x(p, false);
  const int size = p.size, group = reflector_group(t(0, 0));
  vector work(group);
  for (int k = p.tiles - 1; k >= 0; --k) {
    for (int m = p.tiles - 1; m > k; --m)
      LAPACKE_dtpmqrt_work(LAPACK_COL_MAJOR, 'L', 'N', size, 1, size, 0, group, p.a(m, k).values,
                           size, t(m, k).values, size, p.block(y, k), size, p.block(y, m), size,
                           work.data());
    LAPACKE_dgemqrt_work(LAPACK_COL_MAJOR, 'L', 'N', size, 1, size, group, p.a(k, k).values, size,
                         t(k, k).values, size, p.block(y, k), size, work.data());
  }
  return y;
}

// The 1-norm of A x - y, relative to that of |A| |x|.
double residual(const problem& p, const vector& y) {
  double error = 0, scale = 0;
  for (int i = 0; i < p.order; ++i) {
    error += std::abs(p.ax[i] - y[i]);
    scale += p.column_norms[i] * std::abs(p.x[i]);
  }
  return error / scale;
}

void run(sample::options& options) {
  const std::string method = options.choice("method", "cholesky|lu|qr", "the factorization");
  const std::string input = options.text("input", "", "a Matrix Market file; else generated");
  const auto order = options.integer("order", 2000, 1, largest_order, "of the generated matrix");
  const auto size = options.integer("tile", 128, 1, largest_order, "rows of a tile");
  sample::random random(options.integer("seed", 1, 0, 1'000'000'000, "of the generated matrix"));
  options.finish();

  // The tasks are the parallelism. A build of OpenBLAS without threads has no locks either, and
  // two threads that call it share its buffers.
  if (openblas_get_parallel() == OPENBLAS_SEQUENTIAL)
    sample::fail("this OpenBLAS is not safe to call from threads: install libopenblas0-pthread");
  openblas_set_num_threads(1);

  const bool symmetric = method == "cholesky";
  problem p = input.empty() ? generate_problem(static_cast<int>(order), static_cast<int>(size),
                                               symmetric, random.next())
                            : read_problem(input, static_cast<int>(size), symmetric);
  p.remember(random);
  const vector y = symmetric ? run_cholesky(p) : method == "lu" ? run_lu(p) : run_qr(p);

  const double error = residual(p, y);
  sample::check(error < 16 * p.order * epsilon, "the factors leave a residual of %g", error);
  // Every entry of the factors has gone into y.
  sample::digest digest;
  digest.add(y);
  std::printf("order %d, residual %.1e\ndigest %016llx\n", p.order, error, digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Factors a dense matrix by tiles.", run);
}
