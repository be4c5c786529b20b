// Character animation as in section 3.3 of "Synchronization via Scheduling" (Best et al.): a task
// for each model, animation and bone. Tasks that meet on a bone keep their order.
#include "animation.hpp"

#include <svs/keywords.hpp>

void animate(scene& s, int frame) {
  // plan: independent
  task for (model& m : s.models) {
    const float phase = m.phase(frame);
    // plan: inspected
    task for (const blend& b : m.blends) m.bones[b.source->bone].add(b.weight, b.source->at(phase));
    m.place_bones(s.skeleton);
  }
}
