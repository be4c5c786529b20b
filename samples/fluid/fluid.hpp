// Smoothed-particle hydrodynamics (Müller, Charypar and Gross), with the constants and the box of
// PARSEC's fluidanimate.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

struct vec3 {
  float x = 0, y = 0, z = 0;

  vec3 operator+(vec3 o) const { return {x + o.x, y + o.y, z + o.z}; }
  vec3 operator-(vec3 o) const { return {x - o.x, y - o.y, z - o.z}; }
  vec3 operator*(float s) const { return {x * s, y * s, z * s}; }
  float squared() const { return x * x + y * y + z * z; }
};

constexpr vec3 box_low{-0.065f, -0.08f, -0.065f}, box_high{0.065f, 0.1f, 0.065f};
constexpr float time_step = 0.001f, rest_density = 1000;

struct particle {
  vec3 position, half_velocity, velocity;
};

// How two particles act on each other when they are closer than `radius`.
struct smoothing {
  explicit smoothing(double particles_per_metre) {
    constexpr double stiffness = 3, viscosity = 0.4;
    const double h = 1.695 / particles_per_metre;
    const double mass = rest_density / std::pow(particles_per_metre, 3);
    const double gradient = mass * 45 / (std::numbers::pi * std::pow(h, 6));
    radius = static_cast<float>(h);
    density_scale = static_cast<float>(mass * 315 / (64 * std::numbers::pi * std::pow(h, 9)));
    pressure_scale = static_cast<float>(gradient * stiffness / 2);
    viscosity_scale = static_cast<float>(gradient * viscosity);
  }

  bool reaches(float squared_distance) const { return squared_distance < radius * radius; }

  float density(float squared_distance) const {
    const float t = radius * radius - squared_distance;
    return density_scale * t * t * t;
  }

  // Of `p`, due to `q`. That of `q` is the opposite.
  vec3 acceleration(const particle& p, const particle& q, float p_density, float q_density) const {
    const vec3 offset = p.position - q.position;
    const float distance = std::sqrt(std::max(offset.squared(), 1e-12f)), gap = radius - distance;
    const float pressure = pressure_scale * (p_density + q_density - 2 * rest_density);
    return (offset * (pressure * gap * gap / distance) +
            (q.velocity - p.velocity) * (viscosity_scale * gap)) *
           (1 / (p_density * q_density));
  }

  float radius, density_scale, pressure_scale, viscosity_scale;
};

// A row of cells along x.
struct row {
  int y, z;
};

// A few rows side by side, up to but not including `end`: one partition of the box.
struct bundle {
  row first, end;
};

// The box is cut into cells no smaller than the radius, and the particles are sorted by cell.
struct fluid {
  smoothing kernel;
  int nx = 0, ny = 0, nz = 0;
  std::vector<bundle> bundles{};
  std::vector<int> first_in_cell{};
  std::vector<particle> particles{};
  std::vector<float> densities{};
  std::vector<vec3> accelerations{};

  const int* cells_of(const row& r) const { return &first_in_cell[(r.z * ny + r.y) * nx]; }

  // The row itself and the four that touch it from above or behind: every two rows that touch meet
  // once.
  template <class Visit>
  void for_later_rows(const row& r, Visit visit) const {
    for (int z = r.z; z <= std::min(r.z + 1, nz - 1); ++z)
      for (int y = z == r.z ? r.y : std::max(r.y - 1, 0); y <= std::min(r.y + 1, ny - 1); ++y)
        visit(row{y, z});
  }

  template <class Visit>
  void for_row_pairs(const bundle& part, Visit visit) const {
    for (int z = part.first.z; z < part.end.z; ++z)
      for (int y = part.first.y; y < part.end.y; ++y)
        for_later_rows({y, z}, [&](const row& b) { visit(row{y, z}, b); });
  }

  // Each pair of particles in cells that touch, one from each row; `b` is not before `a`.
  template <class Visit>
  void for_near_pairs(const row& a, const row& b, Visit visit) const {
    const int *a_cells = cells_of(a), *b_cells = cells_of(b);
    for (int x = 0; x < nx; ++x) {
      const int first = b_cells[std::max(x - 1, 0)], last = b_cells[std::min(x + 2, nx)];
      for (int i = a_cells[x]; i < a_cells[x + 1]; ++i)
        for (int j = std::max(first, i + 1); j < last; ++j) visit(i, j);
    }
  }

  // Visits the pairs that are within reach. Their sums go to `totals` at the end, so the footprint
  // is two plain ranges, and an inspector need not go through the cells.
  template <class Sum, class Visit>
  void sum_over_pairs(const bundle& part, std::vector<Sum>& totals, Visit visit) const {
    std::vector<Sum> sums;
    for_row_pairs(part, [&](const row& a, const row& b) {
      const int *a_cells = cells_of(a), *b_cells = cells_of(b);
      const int a_first = a_cells[0], a_count = a_cells[nx] - a_first;
      const int b_first = b_cells[0], b_count = b_cells[nx] - b_first;
      if (a_count == 0 || b_count == 0) return;
      sums.assign(a_count + b_count, Sum{});
      for_near_pairs(a, b, [&](int i, int j) {
        const float squared = (particles[i].position - particles[j].position).squared();
        if (kernel.reaches(squared))
          visit(i, j, squared, sums[i - a_first], sums[a_count + j - b_first]);
      });
      for (int i = 0; i < a_count; ++i) totals[a_first + i] = totals[a_first + i] + sums[i];
      for (int j = 0; j < b_count; ++j)
        totals[b_first + j] = totals[b_first + j] + sums[a_count + j];
    });
  }

  void add_densities(const bundle& part) {
    sum_over_pairs(part, densities, [&](int, int, float squared, float& of_i, float& of_j) {
      const float share = kernel.density(squared);
      of_i += share;
      of_j += share;
    });
  }

  void add_forces(const bundle& part) {
    sum_over_pairs(part, accelerations, [&](int i, int j, float, vec3& of_i, vec3& of_j) {
      const vec3 push = kernel.acceleration(particles[i], particles[j], densities[i], densities[j]);
      of_i = of_i + push;
      of_j = of_j - push;
    });
  }
};

// One leapfrog step along one axis, between two stiff, damped walls that nothing gets through.
inline void advance_axis(particle& p, float vec3::* axis, float acceleration) {
  constexpr float stiffness = 30000, damping = 128, size = 0.0002f;
  const float low = box_low.*axis, high = box_high.*axis, before = p.half_velocity.*axis;
  const float heading_to = p.position.*axis + before * time_step;
  const float overshoot = heading_to - std::clamp(heading_to, low + size, high - size);
  if (overshoot != 0) acceleration -= stiffness * overshoot + damping * p.velocity.*axis;
  const float after = before + acceleration * time_step;
  const float unbounded = p.position.*axis + after * time_step;
  p.position.*axis = std::clamp(unbounded, low, high);
  p.half_velocity.*axis = p.position.*axis == unbounded ? after : -after;
  p.velocity.*axis = (before + p.half_velocity.*axis) / 2;
}

inline void advance(particle& p, vec3 acceleration) {
  constexpr float gravity = 9.8f;
  advance_axis(p, &vec3::x, acceleration.x);
  advance_axis(p, &vec3::y, acceleration.y - gravity);
  advance_axis(p, &vec3::z, acceleration.z);
}

// Adds what the particles do to each other to `densities`, and then to `accelerations`.
void interact(fluid& f);
void advance_all(fluid& f);
