// Direct n-body summation, as in the SuperGlue paper (Tillenius). A pair of blocks adds to the
// pulls on both; `anyorder` lets such tasks pass each other, so that they do not form a chain.
#include "nbody.hpp"

#include <svs/keywords.hpp>

void simulate(cluster& c, int steps) {
  const std::size_t blocks = c.blocks.size();
  for (int step = 0; step < steps; ++step) {
    for (std::size_t a = 0; a < blocks; ++a)
      for (std::size_t b = a; b < blocks; ++b)
        task anyorder attract(c.blocks[a], c.blocks[b], c.pulls[a], c.pulls[b]);
    for (std::size_t a = 0; a < blocks; ++a) task advance(c.blocks[a], c.pulls[a]);
  }
}
