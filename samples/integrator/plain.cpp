// The best sequential form: a binary heap of updates.
#include <queue>

#include "membrane.hpp"

void integrate(membrane& body, double end_time) {
  const auto later = [](const due_update& a, const due_update& b) {
    return a.time != b.time ? a.time > b.time : a.element > b.element;
  };
  std::priority_queue heap(later, first_updates(body, end_time));
  while (!heap.empty()) {
    due_update u = heap.top();
    heap.pop();
    body.update(body.elements[u.element], u.time);
    u.time += body.elements[u.element].time_step;
    if (u.time < end_time) heap.push(u);
  }
}
