// The sums of two rows with no scratch space: the fastest form where no inspector has to follow it.
#pragma once

#include "fluid.hpp"

inline void add_densities_in_place(fluid& f, row a, row b) {
  f.for_near_pairs(a, b, [&](int i, int j) {
    const float squared = (f.particles[i].position - f.particles[j].position).squared();
    if (!f.kernel.reaches(squared)) return;
    const float share = f.kernel.density(squared);
    f.densities[i] += share;
    f.densities[j] += share;
  });
}

inline void add_forces_in_place(fluid& f, row a, row b) {
  f.for_near_pairs(a, b, [&](int i, int j) {
    const particle &p = f.particles[i], &q = f.particles[j];
    if (!f.kernel.reaches((p.position - q.position).squared())) return;
    const vec3 push = f.kernel.acceleration(p, q, f.densities[i], f.densities[j]);
    f.accelerations[i] = f.accelerations[i] + push;
    f.accelerations[j] = f.accelerations[j] - push;
  });
}
