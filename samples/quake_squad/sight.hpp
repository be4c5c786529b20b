// Lines of sight in the plane.
#pragma once

#include <cmath>
#include <vector>

constexpr float sight_range = 7.5f;
constexpr float body_radius = 0.25f;

struct point {
  float x, y;

  bool operator==(const point&) const = default;
  point operator+(point other) const { return {x + other.x, y + other.y}; }
  point operator-(point other) const { return {x - other.x, y - other.y}; }
  point operator*(float factor) const { return {x * factor, y * factor}; }
};

inline float dot(point a, point b) { return a.x * b.x + a.y * b.y; }
inline float cross(point a, point b) { return a.x * b.y - a.y * b.x; }
inline bool within(point a, point b, float range) { return dot(a - b, a - b) < range * range; }

// The zero vector stays as it is.
inline point unit(point v) { return v * (1 / std::sqrt(dot(v, v) + 1e-12f)); }

struct wall {
  point from, to;

  bool crosses(point start, point ray) const {
    const point along = to - from;
    const bool ends_apart = cross(ray, from - start) * cross(ray, to - start) < 0;
    const bool passes = cross(along, start - from) * cross(along, start + ray - from) < 0;
    return ends_apart && passes;
  }
};

// What may stand in the way of the lines of sight around one place.
struct obstacles {
  std::vector<wall> walls;
  std::vector<point> bodies;

  bool walled_off(point from, point to) const {
    for (const wall& w : walls)
      if (w.crosses(from, to - from)) return true;
    return false;
  }

  // How many of a fan of rays from `source` reach the body at `target`. Only bodies in front of it
  // cast a shadow, so its own may be among them.
  int exposure(point source, point target) const {
    constexpr int rays = 32;
    const point ahead = unit(target - source), aside{-ahead.y, ahead.x};
    point ray[rays];
    int blocked[rays] = {};
    for (int r = 0; r < rays; ++r)
      ray[r] = target - source + aside * (body_radius * (2.0f * r / (rays - 1) - 1));
    for (const wall& w : walls)
      for (int r = 0; r < rays; ++r) blocked[r] |= w.crosses(source, ray[r]);
    const float front = dot(target - source, ahead) - body_radius;
    for (const point body : bodies) {
      const float depth = dot(body - source, ahead);
      if (depth <= 0 || depth >= front) continue;
      for (int r = 0; r < rays; ++r) {
        const float miss = cross(ray[r], body - source);
        blocked[r] |= miss * miss < body_radius * body_radius * dot(ray[r], ray[r]);
      }
    }
    int open = rays;
    for (const int b : blocked) open -= b;
    return open;
  }
};
