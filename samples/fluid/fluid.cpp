// PARSEC's fluidanimate without its locks. A pair of particles is visited once and both are
// updated, so a row's task writes to the neighbouring rows, which other tasks write too.
#include "fluid.hpp"

#include <svs/keywords.hpp>

void interact(fluid& f) {
  // plan: inspected
  task for (const row& a : f.rows) f.for_later_rows(a, [&](row b) { f.add_densities(a, b); });
  // plan: reinspected
  task for (const row& a : f.rows) f.for_later_rows(a, [&](row b) { f.add_forces(a, b); });
}

void advance_all(fluid& f) {
  // plan: independent
  task for (std::size_t i = 0; i < f.particles.size(); ++i) {
    advance(f.particles[i], f.accelerations[i]);
  }
}
