// The same phases with a mutex for each person and for each cell. People enter a cell in any order,
// so its list differs from run to run.
#include <oneapi/tbb/parallel_for_each.h>
#include <oneapi/tbb/spin_mutex.h>

#include <mutex>
#include <optional>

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
  static std::vector<std::optional<step>> steps(w.people.size());
  tbb::parallel_for_each(w.people, [&](person& p) {
    std::optional<step>& s = steps[&p - w.people.data()];
    s.reset();
    if (p.health > 0 && !allowed(w, s.emplace(propose_step(w, p, frame)))) s.reset();
  });
  static std::vector<tbb::spin_mutex> mutexes(w.cells.size());
  tbb::parallel_for_each(steps, [&](const std::optional<step>& s) {
    if (!s) return;
    const int from = w.index_of(s->from), to = w.index_of(s->to);
    if (from == to) return take_step(w, *s);
    const std::lock_guard first(mutexes[std::min(from, to)]), second(mutexes[std::max(from, to)]);
    take_step(w, *s);
  });
}
