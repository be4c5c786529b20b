// PARSEC's fluidanimate without its locks. A pair of particles is visited once and both are
// updated, so a task writes to the rows around its own, which other tasks write too.
#include "fluid.hpp"

#include <svs/keywords.hpp>

void interact(fluid& f) {
  // plan: inspected
  task for (const bundle& part : f.bundles) f.add_densities(part);
  // plan: reinspected
  task for (const bundle& part : f.bundles) f.add_forces(part);
}

void advance_all(fluid& f) {
  // plan: independent
  task for (std::size_t i = 0; i < f.particles.size(); ++i) {
    advance(f.particles[i], f.accelerations[i]);
  }
}
