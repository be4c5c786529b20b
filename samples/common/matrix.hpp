// Matrix Market files: coordinate or array; real, integer or pattern; general, symmetric or
// skew-symmetric.
#pragma once

#include <string>
#include <vector>

#include "line_reader.hpp"

namespace sample {

struct matrix_entry {
  int row, column;  // from 0
  double value;     // 1 in a pattern file

  bool operator==(const matrix_entry&) const = default;
};

// Both triangles are listed, even where the file stores one. Entries that repeat a position add up.
struct sparse_matrix {
  int rows = 0, columns = 0;
  bool symmetric = false;  // as the file declares
  std::vector<matrix_entry> entries;
};

enum class matrix_shape { any, square };

sparse_matrix read_matrix(line_reader reader, matrix_shape shape = matrix_shape::any);
inline sparse_matrix read_matrix(const std::string& path, matrix_shape shape = matrix_shape::any) {
  return read_matrix(line_reader(path), shape);
}

// Takes the word that opens a Matrix Market file, if it comes next.
bool accept_matrix_banner(line_reader& reader);

}  // namespace sample
