// The same phases with a mutex for each person and for each cell. A step is judged by the cells as
// it happens to find them, so the game differs from run to run.
#include <oneapi/tbb/parallel_for_each.h>
#include <oneapi/tbb/spin_mutex.h>

#include <mutex>

#include "quake_squad.hpp"

void project_fear(world& w) {
  static std::vector<tbb::spin_mutex> mutexes(w.people.size());
  tbb::parallel_for_each(w.bombs, [&](const bomb& b) {
    if (!b.armed()) return;
    const obstacles around = w.obstacles_around(b.place);
    const threat t = find_candidates(w, b);
    for (person* p : t.candidates) {
      const int rays = around.exposure(b.place, p->place);
      const std::lock_guard lock(mutexes[p - w.people.data()]);
      p->felt.add(b, p->place, rays);
    }
  });
}

void move_people(world& w, int frame) {
  static std::vector<tbb::spin_mutex> mutexes(w.cells.size());
  tbb::parallel_for_each(w.people, [&](person& p) {
    if (p.health <= 0) return;
    const step s = propose_step(w, p, frame);
    obstacles around = world::reserved_obstacles();
    w.for_cells_around(s.to, [&](const cell& c) {
      const std::lock_guard lock(mutexes[&c - w.cells.data()]);
      c.add_obstacles(around);
    });
    if (!allowed(w, s, around)) return;
    const int from = w.index_of(s.from), to = w.index_of(s.to);
    const std::lock_guard first(mutexes[std::min(from, to)]);
    std::unique_lock second(mutexes[std::max(from, to)], std::defer_lock);
    if (from != to) second.lock();
    route(w, s).take();
  });
}
