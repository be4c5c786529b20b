#include <cmath>
#include <cstdio>
#include <numbers>

#include "common/harness.hpp"
#include "halo_exchange.hpp"

namespace {

// The plate's fundamental mode, which each step scales by a known factor.
double mode(long x, long y, long size) {
  const double angle = std::numbers::pi / static_cast<double>(size + 1);
  return std::sin(angle * static_cast<double>(x)) * std::sin(angle * static_cast<double>(y));
}

void report(const strip& plate, int steps) {
  const long size = plate.rows;
  const double factor = (1 + std::cos(std::numbers::pi / static_cast<double>(size + 1))) / 2;
  const double decay = std::pow(factor, steps);
  double total = 0;
  for (long y = 1; y <= size; ++y) {
    for (long x = 1; x <= size; ++x) {
      const double error = std::abs(plate.row(y)[x] - decay * mode(x, y, size));
      sample::check(error < 1e-10, "cell (%ld, %ld) is off by %g", x, y, error);
      total += plate.row(y)[x];
    }
  }
  sample::digest digest;
  digest.add(plate.cells);
  std::printf("heat %.9f\ndigest %016llx\n", total, digest.value());
}

void simulate(sample::options& options) {
  const long size = options.integer("size", 1000, 1, 40'000, "cells along a side");
  const int steps = static_cast<int>(options.integer("steps", 200, 0, 1'000'000, "of time"));
  options.finish();

  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (size < ranks) sample::fail("%ld rows are too few for %d ranks", size, ranks);
  const auto rows_before = [&](int other) { return size * other / ranks; };

  strip heat(rows_before(rank + 1) - rows_before(rank), size);
  for (long y = 1; y <= heat.rows; ++y) {
    for (long x = 1; x <= size; ++x) heat.row(y)[x] = mode(x, rows_before(rank) + y, size);
  }
  sample::timed([&] { diffuse(heat, steps, MPI_COMM_WORLD); });

  std::vector<int> counts;
  std::vector<int> offsets;
  for (int other = 0; other < ranks; ++other) {
    counts.push_back(static_cast<int>((rows_before(other + 1) - rows_before(other)) * heat.width));
    offsets.push_back(static_cast<int>(rows_before(other) * heat.width));
  }
  strip plate(rank == 0 ? size : 0, size);
  MPI_Gatherv(heat.row(1), counts[rank], MPI_DOUBLE, plate.row(1), counts.data(), offsets.data(),
              MPI_DOUBLE, 0, MPI_COMM_WORLD);
  if (rank == 0) report(plate, steps);
}

}  // namespace

int main(int argc, char** argv) {
  // There are other threads, but only this one calls MPI.
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  const int status = sample::run(argc, argv, "Diffuses heat over MPI ranks.", simulate);
  // The other ranks may be waiting for this one. The launcher ends them when a rank fails.
  if (status == 0) MPI_Finalize();
  return status;
}
