#include "matrix.hpp"

#include <climits>

namespace sample {
namespace {

struct banner {
  bool dense = false, pattern = false;
  double mirror = 0;  // the factor from a stored entry to its transposed twin; 0 for none
};

banner read_banner(line_reader& in) {
  while (in.next_line() && !accept_matrix_banner(in) && in.peek()[0] == '%') {
  }
  if (!in.accept("matrix")) {
    in.fail("expected a banner such as '%%MatrixMarket matrix coordinate real general'");
  }
  banner result;
  result.dense = in.accept("array");
  if (!result.dense) in.expect("coordinate");
  result.pattern = !result.dense && in.accept("pattern");
  if (!result.pattern && !in.accept("real") && !in.accept("double") && !in.accept("integer")) {
    in.fail("expected real, integer or pattern values, found " + quote(in.peek()));
  }
  if (in.accept("symmetric") || in.accept("hermitian")) {
    result.mirror = 1;
  } else if (in.accept("skew-symmetric")) {
    result.mirror = -1;
  } else if (!in.accept("general")) {
    in.fail("expected general, symmetric or skew-symmetric, found " + quote(in.peek()));
  }
  in.expect_line_end();
  return result;
}

// An array lists its columns in turn: whole, from the diagonal down, or from just below it.
int first_stored_row(const banner& form, int column) {
  return form.mirror == 0 ? 0 : column + (form.mirror < 0 ? 1 : 0);
}

long long array_entries(const banner& form, long long rows, long long columns) {
  if (form.mirror == 0) return rows * columns;
  const long long side = rows - first_stored_row(form, 0);
  return side * (side + 1) / 2;
}

}  // namespace

bool accept_matrix_banner(line_reader& reader) {
  return reader.accept("%%MatrixMarket") || reader.accept("%MatrixMarket");
}

sparse_matrix read_matrix(line_reader in, matrix_shape shape) {
  const banner form = read_banner(in);
  if (!in.next_line("%#")) in.fail("the file ends before the line with the matrix's size");
  sparse_matrix matrix;
  matrix.symmetric = form.mirror > 0;
  matrix.rows = static_cast<int>(in.integer("a number of rows", 1, INT_MAX - 1));
  matrix.columns = static_cast<int>(in.integer("a number of columns", 1, INT_MAX - 1));
  if (matrix.rows != matrix.columns && (form.mirror != 0 || shape == matrix_shape::square)) {
    in.fail("the matrix must be square, but is " + std::to_string(matrix.rows) + " by " +
            std::to_string(matrix.columns));
  }
  const long long count = form.dense ? array_entries(form, matrix.rows, matrix.columns)
                                     : in.integer("a number of entries", 0, LLONG_MAX);
  in.expect_line_end();
  in.check_count(count, form.dense ? 1 : 2, "entries");
  in.check_dimension(matrix.rows, count, "rows");
  in.check_dimension(matrix.columns, count, "columns");
  matrix.entries.reserve(form.mirror == 0 ? count : 2 * count);

  const std::string announced = "the header announces " + std::to_string(count) + " entries, but ";
  int row = first_stored_row(form, 0) - 1, column = 0;
  bool below = false, above = false;
  for (long long i = 0; i < count; ++i) {
    if (!in.next_line("%#")) in.fail(announced + "the file ends after " + std::to_string(i));
    if (!form.dense) {
      row = static_cast<int>(in.integer("a row", 1, matrix.rows)) - 1;
      column = static_cast<int>(in.integer("a column", 1, matrix.columns)) - 1;
    } else if (++row == matrix.rows) {
      row = first_stored_row(form, ++column);
    }
    const double value = form.pattern ? 1 : in.real("a value");
    in.expect_line_end();
    matrix.entries.push_back({row, column, value});
    if (form.mirror == 0 || row == column) continue;
    (row > column ? below : above) = true;
    // With both triangles stored, mirroring would double the values without a word.
    if (below && above && !form.pattern) {
      in.fail("a symmetric matrix stores one triangle, but this file has entries in both");
    }
    matrix.entries.push_back({column, row, form.mirror * value});
  }
  if (in.next_line("%#")) in.fail(announced + "here is another");
  return matrix;
}

}  // namespace sample
