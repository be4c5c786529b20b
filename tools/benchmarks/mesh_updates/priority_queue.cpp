#include <queue>

#include "mesh_updates.hpp"

void integrate(mesh& body, const std::vector<due_update>& first, double end_time) {
  const auto later = [](const due_update& a, const due_update& b) {
    return a.time != b.time ? a.time > b.time : a.element > b.element;
  };
  std::priority_queue updates(later, first);
  while (!updates.empty()) {
    const due_update due = updates.top();
    updates.pop();
    const triangle& element = body.triangles[due.element];
    body.update(element, due.time);
    const double next = due.time + element.time_step;
    if (next < end_time) updates.push({next, due.element});
  }
}
