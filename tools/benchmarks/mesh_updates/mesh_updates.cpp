#include "mesh_updates.hpp"

#include <svs/keywords.hpp>

void integrate(mesh& body, const std::vector<due_update>& first, double end_time) {
  svs::worklist<due_update> updates(first);
  // plan: inspected
  task for (const due_update due : updates) orderedby (due.time, due.element) stablesource {
    const triangle& element = body.triangles[due.element];
    body.update(element, due.time);
    const double next = due.time + element.time_step;
    if (next < end_time) updates.push({next, due.element});
  }
}
