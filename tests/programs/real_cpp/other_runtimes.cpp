// A file can hold OpenMP and oneTBB too.
// flags: -fopenmp -ltbb
#include <omp.h>
#include <oneapi/tbb/parallel_for.h>

#include <cstdio>

#include <svs/keywords.hpp>

constexpr int rows = 8;
constexpr int columns = 2000;
long cells[rows][columns];

void add(long* row, long amount) {
  task for (int i = 0; i < columns; ++i) row[i] = row[i] * 3 + amount + i;  // plan: independent
}

#define BOTH(row)                                                                   \
  _Pragma("omp parallel for") for (int i = 0; i < columns; ++i) cells[row][i] += i; \
  task for (int i = 0; i < columns; ++i) cells[row][i] *= 2

int main() {
#pragma omp parallel for num_threads(2)
  for (int row = 0; row < rows; ++row) add(cells[row], row);
  tbb::parallel_for(0, rows, [](int row) { add(cells[row], 7); });
  BOTH(3);  // plan: independent

  long total = 0;
#pragma omp parallel for reduction(+ : total)
  for (int i = 0; i < rows * columns; ++i) total += cells[i / columns][i % columns];
  std::printf("%ld %d\n", total, omp_in_parallel());
}
