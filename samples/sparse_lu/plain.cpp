// The best sequential form: the same operations as a nest of loops, with no queue.
#include "block_matrix.hpp"

void factor(block_matrix& matrix) {
  std::vector<block>& blocks = matrix.blocks;
  for (int step = 0; step < matrix.steps(); ++step) {
    const int pivot = matrix.diagonal[step], end = matrix.row_start[step + 1];
    factor_diagonal(blocks[pivot]);
    for (int i = pivot + 1; i < end; ++i) solve_right_of_diagonal(blocks[i], blocks[pivot]);
    for (const int row : matrix.rows_below[step]) {
      block& left = blocks[matrix.find(row, step)];
      solve_below_diagonal(left, blocks[pivot]);
      for (int i = pivot + 1; i < end; ++i) {
        subtract_product(blocks[matrix.find(row, matrix.column_of[i])], left, blocks[i]);
      }
    }
  }
}
