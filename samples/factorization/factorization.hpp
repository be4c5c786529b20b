// A square matrix cut into tiles, and its three factorizations.
#pragma once

#include <algorithm>
#include <vector>

// A square block in column-major order. It does not own its values.
struct tile {
  double* values;
  int size;

  long area() const { return static_cast<long>(size) * size; }
};

// The tiles of one column lie one after another, so the lower end of a column is one range.
class tiled_matrix {
 public:
  tiled_matrix(int tiles, int tile_size)
      : tiles_(tiles), size_(tile_size), values_(1L * tiles * tiles * tile_size * tile_size) {}

  int tiles() const { return tiles_; }
  int tile_size() const { return size_; }

  tile operator()(int row, int column) {
    return {values_.data() + (1L * column * tiles_ + row) * size_ * size_, size_};
  }
  double& element(int row, int column) {
    return (*this)(row / size_, column / size_).values[1L * (column % size_) * size_ + row % size_];
  }

 private:
  int tiles_, size_;
  std::vector<double> values_;
};

// LAPACK applies a tile's Householder reflectors in groups of this many.
inline int reflector_group(tile t) { return std::min(t.size, 32); }

// A = L L^T, on the lower triangle. `status[k]` is LAPACK's verdict on the kth diagonal tile.
void cholesky(tiled_matrix& a, int* status);

// P A = L U. The pivots of step k count from 1 at its first row, and are applied from column k on.
void lu(tiled_matrix& a, int* pivots);

// A = Q R. Q is left as reflectors below the diagonal of `a`, with their triangular factors in `t`.
void qr(tiled_matrix& a, tiled_matrix& t);
