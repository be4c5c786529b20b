// The best sequential form: the same cells, and a binary heap of events.
#include <queue>

#include "table.hpp"

void play(table& game) {
  const auto later = [](const event& a, const event& b) {
    return a.time != b.time ? a.time > b.time : a.ball > b.ball;
  };
  std::priority_queue heap(later, game.first_events());
  while (!heap.empty()) {
    const outcome next = game.handle(heap.top());
    heap.pop();
    for (int i = 0; i < next.count; ++i) heap.push(next.events[i]);
  }
}
