// A task for each model: no locks, for a programmer who knows that models share no bone, and no
// more parallelism than there are models.
#include "animation.hpp"

void animate(scene& s, int frame) {
#pragma omp parallel for
  for (model& m : s.models) {
    const float phase = m.phase(frame);
    for (const blend& b : m.blends) m.bones[b.source->bone].add(b.weight, b.source->at(phase));
    m.place_bones(s.skeleton);
  }
}
