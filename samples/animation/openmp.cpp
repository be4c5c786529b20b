// A task for each model: no locks, for a programmer who knows that models share no bone, and no
// more parallelism than there are models.
#include "animation.hpp"

void animate(scene& s, int frame) {
  const std::size_t each = s.blends.size() / s.models.size();
#pragma omp parallel for
  for (std::size_t m = 0; m < s.models.size(); ++m) {
    for (std::size_t i = m * each; i < (m + 1) * each; ++i) {
      const blend& b = s.blends[i];
      b.target->bones[b.source->bone].add(b.weight, b.source->at(b.target->phase(frame)));
    }
    s.models[m].place_bones(s.skeleton);
  }
}
