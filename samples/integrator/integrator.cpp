// The asynchronous variational integrator of Lew, Marsden, Ortiz and West: every element has a time
// step of its own, and the updates of all elements run in order of time.
#include "membrane.hpp"

#include <svs/keywords.hpp>

void integrate(membrane& body, double end_time) {
  svs::worklist<due_update> updates(first_updates(body, end_time));

  // An update pushes only its own successor, which touches the same three nodes.
  // plan: inspected
  task for (const due_update u : updates) orderedby (u.time, u.element) stablesource {
    const element& e = body.elements[u.element];
    body.update(e, u.time);
    const double next = u.time + e.time_step;
    if (next < end_time) updates.push({next, u.element});
  }
}
