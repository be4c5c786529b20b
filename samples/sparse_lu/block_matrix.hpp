// A sparse matrix of dense square blocks, and the four operations that factor it in place.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

constexpr int block_size = 32;

using block_row = std::array<double, block_size>;
struct alignas(64) block : std::array<block_row, block_size> {};

// Holds every block that the factors will need, fill included, so that factoring allocates nothing.
struct block_matrix {
  std::vector<block> blocks;   // row by row
  std::vector<int> column_of;  // for each block; ascending within a row
  std::vector<int> row_start;  // the first block of each row, and then the end
  std::vector<int> diagonal;   // the block on each row's diagonal
  std::vector<std::vector<int>>
      rows_below;  // for each column, the rows with a block under its diagonal

  int steps() const { return static_cast<int>(diagonal.size()); }

  // The index of a block that is known to be present.
  int find(int row, int column) const {
    const int* const columns = column_of.data();
    return static_cast<int>(
        std::lower_bound(columns + row_start[row], columns + row_start[row + 1], column) - columns);
  }
};

// Subtracts the first `count` rows of `rows`, each times its factor, from `target`.
inline void subtract_rows(block_row& target, const block_row& factors, const block& rows,
                          int count) {
  block_row sum = target;  // a copy cannot alias the rows, so it stays in registers
  for (int k = 0; k < count; ++k) {
    for (int j = 0; j < block_size; ++j) sum[j] -= factors[k] * rows[k][j];
  }
  target = sum;
}

// Eliminates the first `count` entries of `row` with an upper triangle, and leaves the multipliers.
inline void eliminate(block_row& row, const block& upper, int count) {
  for (int k = 0; k < count; ++k) {
    const double multiplier = row[k] /= upper[k][k];
    for (int j = k + 1; j < block_size; ++j) row[j] -= multiplier * upper[k][j];
  }
}

// a = L U, where L has a unit diagonal that is not stored.
inline void factor_diagonal(block& a) {
  for (int i = 1; i < block_size; ++i) eliminate(a[i], a, i);
}

// a = inverse(L) a
inline void solve_right_of_diagonal(block& a, const block& diagonal) {
  for (int i = 1; i < block_size; ++i) subtract_rows(a[i], diagonal[i], a, i);
}

// a = a inverse(U)
inline void solve_below_diagonal(block& a, const block& diagonal) {
  for (block_row& row : a) eliminate(row, diagonal, block_size);
}

// a -= left above
inline void subtract_product(block& a, const block& left, const block& above) {
  for (int i = 0; i < block_size; ++i) subtract_rows(a[i], left[i], above, block_size);
}

// Replaces the matrix by its factors L and U, without pivoting.
void factor(block_matrix& matrix);
