#include "table.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace {

constexpr double never = std::numeric_limits<double>::infinity();

// Null if the ball has left the cell or has been hit since.
ball* find(cell& home, int id, int hits) {
  for (int i = 0; i < home.count; ++i) {
    if (home.balls[i].id == id && home.balls[i].hits == hits) return &home.balls[i];
  }
  return nullptr;
}

// Starts a new straight path at `now`.
void register_hit(ball& b, double now) {
  b.x = b.x_at(now);
  b.y = b.y_at(now);
  b.time = now;
  ++b.hits;
}

// The balls swap the parts of their velocities along the line between their centres.
void collide(ball& a, ball& b, double now) {
  register_hit(a, now);
  register_hit(b, now);
  const double dx = b.x - a.x, dy = b.y - a.y;
  const double closing = dx * (a.vx - b.vx) + dy * (a.vy - b.vy);
  if (closing <= 0) return;
  const double impulse = closing / (dx * dx + dy * dy);
  a.vx -= impulse * dx;
  a.vy -= impulse * dy;
  b.vx += impulse * dx;
  b.vy += impulse * dy;
}

// When the centres come within a diameter; before `now` if they already are, and are closing.
double meeting_time(const ball& a, const ball& b, double now) {
  const double dx = b.x_at(now) - a.x_at(now), dy = b.y_at(now) - a.y_at(now);
  const double vx = a.vx - b.vx, vy = a.vy - b.vy;
  const double closing = dx * vx + dy * vy, gap = dx * dx + dy * dy - 1;
  const double discriminant = closing * closing - (vx * vx + vy * vy) * gap;
  if (std::min(closing, discriminant) <= 0) return never;
  return now + gap / (closing + std::sqrt(discriminant));
}

// How long until a coordinate leaves the cells numbered `index` along its axis.
double time_to_leave(double position, double velocity, int index) {
  if (velocity == 0) return never;
  return ((index + (velocity > 0 ? 1 : 0)) * cell::side - position) / velocity;
}

}  // namespace

bool table::is_cushion(int index) const {
  const int row = index / columns, column = index % columns;
  return row == 0 || column == 0 || row == columns - 1 || column == columns - 1;
}

event table::next_boundary(const ball& b, int home) const {
  const double along_x = time_to_leave(b.x, b.vx, home % columns);
  const double along_y = time_to_leave(b.y, b.vy, home / columns);
  const int ahead =
      along_x < along_y ? home + (b.vx > 0 ? 1 : -1) : home + (b.vy > 0 ? columns : -columns);
  const event::kind what = is_cushion(ahead) ? event::kind::cushion : event::kind::crossing;
  return {b.time + std::min(along_x, along_y), what, b.id, b.hits, home, ahead};
}

void table::foresee(const ball& b, int home, double now, outcome& result) const {
  event first = next_boundary(b, home);
  for (const int middle : {home - columns, home, home + columns}) {
    for (int near = middle - 1; near <= middle + 1; ++near) {
      for (int i = 0; i < cells[near].count; ++i) {
        const ball& other = cells[near].balls[i];
        const double time = meeting_time(b, other, now);
        if (time >= first.time) continue;
        first = {time, event::kind::collision, b.id, b.hits, home, near, other.id, other.hits};
      }
    }
  }
  first.time = std::max(first.time, now + contact_time);
  if (first.time < end_time) result.events[result.count++] = first;
}

std::vector<event> table::first_events() const {
  std::vector<event> events;
  for (int home = 0; home < std::ssize(cells); ++home) {
    for (int i = 0; i < cells[home].count; ++i) {
      outcome next;
      foresee(cells[home].balls[i], home, 0, next);
      if (next.count > 0) events.push_back(next.events[0]);
    }
  }
  return events;
}

outcome table::handle(const event& e) {
  outcome result;
  cell& home = cells[e.cell];
  ball* const subject = find(home, e.ball, e.hits);
  if (!subject) return result;  // whatever hit the ball has given it a new event

  cell& other_cell = cells[e.other_cell];
  if (e.what == event::kind::crossing) {
    const ball& moved = other_cell.balls.at(other_cell.count) = *subject;
    ++other_cell.count;
    *subject = home.balls[--home.count];
    foresee(moved, e.other_cell, e.time, result);
    return result;
  }
  if (e.what == event::kind::cushion) {
    register_hit(*subject, e.time);
    (std::abs(e.other_cell - e.cell) == 1 ? subject->vx : subject->vy) *= -1;
  } else if (ball* const other = find(other_cell, e.other_ball, e.other_hits)) {
    collide(*subject, *other, e.time);
    foresee(*other, e.other_cell, e.time, result);
  }
  foresee(*subject, e.cell, e.time, result);
  return result;
}
