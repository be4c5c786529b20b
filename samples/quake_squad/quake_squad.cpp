// The two phases of QuakeSquad, from section 3.4 of "Synchronization via Scheduling" (Best et al.).
// In each, a producer sends work to a consumer.
#include "quake_squad.hpp"

#include <svs/keywords.hpp>

// Sending lists. Bombs whose lists share a person conflict.
void project_fear(world& w) {
  svs::channel<threat> threats;
  // plan: independent
  task for (const bomb& b : w.bombs) {
    if (b.armed()) threats.send(find_candidates(w, b));
  }
  // plan: inspected
  task for (const threat& t : threats) anyorder {
    const obstacles around = w.obstacles_around(t.source->place);
    for (person* p : t.candidates)
      p->felt.add(*t.source, p->place, around.exposure(t.source->place, p->place));
  }
}

// Modifying lists. Steps are judged by where everyone stood when the frame began. Taking one may
// change the lists of two cells.
void move_people(world& w, int frame) {
  svs::channel<step> steps;
  // plan: independent
  task for (person& p : w.people) {
    if (p.health <= 0) continue;
    const step s = propose_step(w, p, frame);
    if (allowed(w, s)) steps.send(s);
  }
  // plan: reinspected
  task for (const step& s : steps) take_step(w, s);
}
