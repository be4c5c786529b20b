#include "in_place.hpp"

void interact(fluid& f) {
  for (const row a : f.rows) f.for_later_rows(a, [&](row b) { add_densities_in_place(f, a, b); });
  for (const row a : f.rows) f.for_later_rows(a, [&](row b) { add_forces_in_place(f, a, b); });
}

void advance_all(fluid& f) {
  for (std::size_t i = 0; i < f.particles.size(); ++i) advance(f.particles[i], f.accelerations[i]);
}
