// Right-looking LU factorization by blocks. A step factors one diagonal block, solves the blocks to
// its right and below it, and subtracts their products from the rest of the matrix.
#include "block_matrix.hpp"

#include <svs/keywords.hpp>

namespace {

enum class phase { factor, solve, update };

// Changes the block `target`, with the help of the blocks to its `left` and `above` it.
struct operation {
  static constexpr int none = -1;

  int step;
  phase kind;
  int target, left = none, above = none;
};

void push_rest_of_step(const block_matrix& m, int step, svs::worklist<operation>& work) {
  const int pivot = m.diagonal[step], row_end = m.row_start[step + 1];
  for (int right = pivot + 1; right < row_end; ++right) {
    work.push({step, phase::solve, right, pivot, operation::none});
  }
  for (const int row : m.rows_below[step]) {
    const int below = m.find(row, step);
    work.push({step, phase::solve, below, operation::none, pivot});
    for (int right = pivot + 1; right < row_end; ++right) {
      work.push({step, phase::update, m.find(row, m.column_of[right]), below, right});
    }
  }
  if (step + 1 < m.steps()) work.push({step + 1, phase::factor, m.diagonal[step + 1]});
}

}  // namespace

void factor(block_matrix& matrix) {
  std::vector<block>& blocks = matrix.blocks;
  svs::worklist<operation> work{{0, phase::factor, matrix.diagonal[0]}};

  // plan: inspected
  task for (const operation& op : work) orderedby (op.step, op.kind) {
    block& target = blocks[op.target];
    if (op.kind == phase::factor) {
      factor_diagonal(target);
      push_rest_of_step(matrix, op.step, work);
    } else if (op.kind == phase::update) {
      subtract_product(target, blocks[op.left], blocks[op.above]);
    } else if (op.left != operation::none) {
      solve_right_of_diagonal(target, blocks[op.left]);
    } else {
      solve_below_diagonal(target, blocks[op.above]);
    }
  }
}
