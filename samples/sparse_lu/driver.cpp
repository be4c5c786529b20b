#include <cmath>
#include <set>

#include "block_matrix.hpp"
#include "common/harness.hpp"
#include "common/matrix.hpp"

namespace {

// Convection and diffusion in a cube of side^3 points: unsymmetric, and diagonally dominant.
sample::sparse_matrix convection_matrix(int side, sample::random draw) {
  sample::sparse_matrix a;
  a.rows = a.columns = side * side * side;
  for (int i = 0; i < a.rows; ++i) {
    a.entries.push_back({i, i, 6.5});
    for (const int stride : {1, side, side * side}) {
      const int place = i / stride % side;
      const double wind = draw.uniform(-0.5, 0.5);
      if (place > 0) a.entries.push_back({i, i - stride, -1 - wind});
      if (place + 1 < side) a.entries.push_back({i, i + stride, -1 + wind});
    }
  }
  return a;
}

// Symbolic factorization: a row gains the upper blocks of each row that is subtracted from it.
block_matrix lay_out_blocks(const sample::sparse_matrix& a) {
  const int steps = (a.rows - 1) / block_size + 1;
  std::vector<std::set<int>> present(steps);
  for (const sample::matrix_entry& e : a.entries) {
    present[e.row / block_size].insert(e.column / block_size);
  }
  block_matrix m;
  m.row_start.push_back(0);
  m.rows_below.resize(steps);
  for (int row = 0; row < steps; ++row) {
    std::set<int> columns = std::move(present[row]);
    columns.insert(row);
    for (const int column : columns) {  // a set's iteration goes on to what is inserted ahead of it
      if (column < row) {
        columns.insert(m.column_of.begin() + m.diagonal[column],
                       m.column_of.begin() + m.row_start[column + 1]);
        m.rows_below[column].push_back(row);
      }
      if (column == row) m.diagonal.push_back(static_cast<int>(m.column_of.size()));
      m.column_of.push_back(column);
    }
    m.row_start.push_back(static_cast<int>(m.column_of.size()));
  }
  m.blocks.resize(m.column_of.size());
  return m;
}

block_matrix to_blocks(const sample::sparse_matrix& a) {
  block_matrix m = lay_out_blocks(a);
  for (const auto [row, column, value] : a.entries) {
    m.blocks[m.find(row / block_size, column / block_size)][row % block_size]
            [column % block_size] += value;
  }
  // The last block is padded with the identity, which changes neither factors nor determinant.
  for (int i = (a.rows - 1) % block_size + 1; i < block_size; ++i) m.blocks.back()[i][i] = 1;
  return m;
}

double pivot(const block_matrix& lu, int row) {
  return lu.blocks[lu.diagonal[row / block_size]][row % block_size][row % block_size];
}

// U x for the upper factor, or L x for the lower.
std::vector<double> multiply(const block_matrix& lu, bool upper, const std::vector<double>& x) {
  std::vector<double> y = upper ? std::vector<double>(x.size()) : x;
  for (int row = 0; row < std::ssize(x); ++row) {
    for (int b = lu.row_start[row / block_size]; b < lu.row_start[row / block_size + 1]; ++b) {
      for (int j = 0; j < block_size; ++j) {
        const int column = lu.column_of[b] * block_size + j;
        if ((column >= row) == upper) y[row] += lu.blocks[b][row % block_size][j] * x[column];
      }
    }
  }
  return y;
}

// L (U x) must equal A x for a random x, in each row, to within rounding.
void check_factors(const sample::sparse_matrix& a, const block_matrix& lu) {
  sample::random draw(1);
  std::vector<double> x(static_cast<std::size_t>(lu.steps()) * block_size), scale(a.rows);
  for (double& value : x) value = draw.uniform(1, 2);
  std::vector<double> residual = multiply(lu, false, multiply(lu, true, x));
  for (const auto [row, column, value] : a.entries) {
    residual[row] -= value * x[column];
    scale[row] += std::abs(value * x[column]);
  }
  for (int row = 0; row < a.rows; ++row) {
    sample::check(std::abs(residual[row]) <= 1e-9 * scale[row],
                  "row %d of L U is not the matrix's; it may need pivoting", row + 1);
  }
}

void factor_and_report(sample::options& options) {
  const std::string path = options.text("input", "", "a Matrix Market file");
  const long side = options.integer("side", 10, 1, 1000, "points along a cube, without --input");
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "the seed of the cube's wind");
  options.finish();

  const sample::sparse_matrix a =
      path.empty() ? convection_matrix(static_cast<int>(side), sample::random(seed))
                   : sample::read_matrix(path, sample::matrix_shape::square);
  block_matrix lu = to_blocks(a);
  sample::timed([&] { factor(lu); });

  double log_determinant = 0, smallest = INFINITY;
  bool negative = false;
  for (int row = 0; row < a.rows; ++row) {
    const double p = pivot(lu, row);
    if (p == 0 || !std::isfinite(p)) {
      sample::fail("the pivot of row %d is %g: the matrix is singular or needs pivoting", row + 1,
                   p);
    }
    log_determinant += std::log(std::abs(p));
    smallest = std::min(smallest, std::abs(p));
    negative ^= p < 0;
  }
  check_factors(a, lu);

  sample::digest digest;
  digest.add(lu.blocks);
  std::printf("n %d, %zu entries, %zu blocks with fill\n", a.rows, a.entries.size(),
              lu.blocks.size());
  std::printf("ln|det| %.6f, sign %+d, smallest |pivot| %g\n", log_determinant, negative ? -1 : 1,
              smallest);
  std::printf("digest %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Factors a sparse matrix into L and U, without pivoting.",
                     factor_and_report);
}
