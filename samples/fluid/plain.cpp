#include "in_place.hpp"

void interact(fluid& f) {
  const bundle all{{0, 0}, {f.ny, f.nz}};
  f.for_row_pairs(all, [&](row a, row b) { add_densities_in_place(f, a, b); });
  f.for_row_pairs(all, [&](row a, row b) { add_forces_in_place(f, a, b); });
}

void advance_all(fluid& f) {
  for (std::size_t i = 0; i < f.particles.size(); ++i) advance(f.particles[i], f.accelerations[i]);
}
