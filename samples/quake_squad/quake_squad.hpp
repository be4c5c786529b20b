// The world of QuakeSquad and its rules. The world is a grid, and each cell lists what is in it.
#pragma once

#include <algorithm>
#include <svs/link.hpp>
#include <vector>

#include "common/harness.hpp"
#include "sight.hpp"

// A wall is listed in the cell of its middle. Whatever blocks a line of sight from a cell is then
// in that cell or the eight around it.
constexpr float longest_wall = 4;
constexpr float cell_size = 10;
static_assert(sight_range + body_radius + longest_wall / 2 <= cell_size);

constexpr float stride = 0.5f, blast_range = 4, touch_range = 1;
constexpr int fuse_frames = 60, dormant_frames = 10;

struct bomb : svs::object {
  svs::link<bomb> next{this};
  point place{};
  // Frames until it explodes. After that, or once disarmed, it counts on below zero and is
  // re-armed.
  int fuse = 0;

  bool armed() const { return fuse > 0; }
};

// What the bombs did to one person in this frame. It is the same in whichever order they did it.
struct fear {
  const bomb* closest = nullptr;
  float squared_distance = 0;
  int exposure = 0, damage = 0;

  bool operator==(const fear&) const = default;

  void add(const bomb& source, point place, int rays) {
    if (rays == 0) return;
    exposure += rays;
    if (source.fuse == 1 && within(source.place, place, blast_range)) damage += rays;
    const float squared = dot(source.place - place, source.place - place);
    if (!closest || squared < squared_distance ||
        (squared == squared_distance && &source < closest)) {
      closest = &source;
      squared_distance = squared;
    }
  }
};

struct person : svs::object {
  svs::link<person> next{this};
  point place{};
  bool technician = false;
  int health = 100;
  fear felt;
};

struct cell : svs::object {
  svs::link<person> people{this};
  svs::link<bomb> bombs{this};
  std::vector<wall> walls;

  void enter(person& p) {
    p.next = people;
    people = &p;
  }
  svs::link<person>& link_to(const person& p) {
    svs::link<person>* at = &people;
    while (*at != &p) at = &(*at)->next;
    return *at;
  }
  void add_obstacles(obstacles& found) const {
    for (const wall& w : walls) found.walls.push_back(w);
    for (const person* p = people; p; p = p->next) found.bodies.push_back(p->place);
  }
};

struct world {
  int side = 0;  // in cells
  std::uint64_t seed = 0;
  std::vector<cell> cells;
  std::vector<bomb> bombs;
  std::vector<person> people;

  static int coordinate(float x) { return static_cast<int>(x / cell_size); }
  int index_of(point p) const { return coordinate(p.y) * side + coordinate(p.x); }
  cell& cell_at(point p) { return cells[index_of(p)]; }
  float width() const { return static_cast<float>(side) * cell_size; }

  template <class Visit>
  void for_cells_around(point p, Visit visit) const {
    const int column = coordinate(p.x), row = coordinate(p.y);
    for (int y = std::max(row - 1, 0); y <= std::min(row + 1, side - 1); ++y)
      for (int x = std::max(column - 1, 0); x <= std::min(column + 1, side - 1); ++x)
        visit(cells[y * side + x]);
  }

  obstacles obstacles_around(point p) const {
    obstacles found;
    // Room enough for a typical neighbourhood.
    found.walls.reserve(64);
    found.bodies.reserve(64);
    for_cells_around(p, [&](const cell& c) { c.add_obstacles(found); });
    return found;
  }
};

// A bomb, and the people near enough to see it if nothing is in the way.
struct threat {
  const bomb* source;
  std::vector<person*> candidates;
};

inline threat find_candidates(const world& w, const bomb& b) {
  threat t{&b, {}};
  w.for_cells_around(b.place, [&](const cell& c) {
    for (person* p = c.people; p; p = p->next)
      if (p->health > 0 && within(p->place, b.place, sight_range)) t.candidates.push_back(p);
  });
  return t;
}

struct step {
  person* who;
  point from, to;
  bool calm_citizen;
};

// Technicians go toward the closest bomb in sight, and citizens away from it. The others wander.
inline step propose_step(const world& w, person& p, int frame) {
  sample::random dice(w.seed + frame * w.people.size() + (&p - w.people.data()));
  point heading{static_cast<float>(dice.uniform(-1, 1)), static_cast<float>(dice.uniform(-1, 1))};
  if (p.felt.closest) heading = (p.felt.closest->place - p.place) * (p.technician ? 1.f : -1.f);
  const point to = p.place + unit(heading) * stride;
  const float edge = w.width() - body_radius;
  return {&p,
          p.place,
          {std::clamp(to.x, body_radius, edge), std::clamp(to.y, body_radius, edge)},
          !p.technician && !p.felt.closest};
}

// Nobody walks through a wall, and a calm citizen does not walk into sight of a bomb.
inline bool allowed(const world& w, const step& s) {
  const obstacles around = w.obstacles_around(s.to);
  int exposure = 0;
  if (s.calm_citizen)
    w.for_cells_around(s.to, [&](const cell& c) {
      for (const bomb* b = c.bombs; b; b = b->next)
        if (b->armed() && within(b->place, s.to, sight_range))
          exposure += around.exposure(b->place, s.to);
    });
  return exposure == 0 && !around.walled_off(s.from, s.to);
}

inline void take_step(world& w, const step& s) {
  cell &from = w.cell_at(s.from), &to = w.cell_at(s.to);
  if (&from != &to) {
    from.link_to(*s.who) = s.who->next;
    to.enter(*s.who);
  }
  s.who->place = s.to;
}

// The two parallel phases of a frame.
void project_fear(world& w);
void move_people(world& w, int frame);
