// Each thread adds into its own copy of the pulls, and the copies are summed in every step.
#include "nbody.hpp"

void simulate(cluster& c, int steps) {
  const std::size_t blocks = c.blocks.size();
#pragma omp parallel
  for (int step = 0; step < steps; ++step) {
    std::vector<pull> mine(blocks);
#pragma omp for schedule(dynamic) nowait
    for (std::size_t a = 0; a < blocks; ++a)
      for (std::size_t b = a; b < blocks; ++b) attract(c.blocks[a], c.blocks[b], mine[a], mine[b]);
#pragma omp critical
    for (std::size_t a = 0; a < blocks; ++a)
      for (int i = 0; i < block_size; ++i)
        for (int d = 0; d < 3; ++d) c.pulls[a].sum[i][d] += mine[a].sum[i][d];
#pragma omp barrier
#pragma omp for
    for (std::size_t a = 0; a < blocks; ++a) advance(c.blocks[a], c.pulls[a]);
  }
}
