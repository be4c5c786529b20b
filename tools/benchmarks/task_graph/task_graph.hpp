// The task graph of a tiled Cholesky factorization, with a kernel that only spins. What is left to
// measure is the scheduler.
#pragma once

#include <cstdint>

struct alignas(64) tile {
  std::uint64_t history;
};

// Each spins for `steps`, and folds its inputs into its output, so that a wrong order shows.
void factor(tile& diagonal, long steps);
void solve(const tile& diagonal, tile& below, long steps);
void update(const tile& left, const tile& above, tile& target, long steps);

// Calls one of three functions with the indices of each task's tiles, in sequential order.
template <class Factor, class Solve, class Update>
void for_each_task(int side, Factor on_factor, Solve on_solve, Update on_update) {
  for (int k = 0; k < side; ++k) {
    on_factor(k * side + k);
    for (int m = k + 1; m < side; ++m) on_solve(k * side + k, m * side + k);
    for (int m = k + 1; m < side; ++m) {
      for (int n = k + 1; n <= m; ++n) on_update(m * side + k, n * side + k, m * side + n);
    }
  }
}

// Runs the graph over side * side tiles. Every call of one process has the same tiles.
void run_graph(tile* tiles, int side, long steps);

// SVS_THREADS, which the benchmark command sets for every variant; or else the machine's CPUs.
unsigned thread_count();
