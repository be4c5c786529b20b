// An elastic membrane of soft tissue: a rubber-like sheet with fibres that run in all directions
// and stiffen as they stretch. Its density and both its moduli are 1.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "common/vector3.hpp"

using sample::vector3;

// A node moves in a straight line between impulses, so it keeps its own clock. It fills one
// cache line, so threads that update different nodes share none.
struct alignas(64) node {
  vector3 position, velocity;
  double time = 0;
  double inverse_mass = 0;
};

// A symmetric 2 by 2 tensor in the plane of an element at rest.
struct tensor {
  double xx = 0, xy = 0, yy = 0;
};

// A triangle. At rest, in its own plane, its corners are (0, 0), (base, 0) and (apex, height).
struct element {
  std::array<int, 3> corners;
  double base, apex, height;
  double time_step;

  double area() const { return base * height / 2; }
};

// Where the element's two unit axes now point: the columns of the deformation gradient.
struct deformation {
  vector3 x, y;

  deformation(const element& e, vector3 a, vector3 b, vector3 c)
      : x(1 / e.base * (b - a)), y(1 / e.height * (c - a - e.apex * x)) {}

  // The right Cauchy-Green tensor.
  tensor stretch() const { return {dot(x, x), dot(x, y), dot(y, y)}; }
};

// A fibre is held as the outer product of its direction with itself.
inline double fiber_strain(const tensor& fiber, const tensor& c) {
  return fiber.xx * c.xx + 2 * fiber.xy * c.xy + fiber.yy * c.yy - 1;
}

struct membrane {
  std::vector<node> nodes;
  std::vector<element> elements;
  std::vector<tensor> fibers;

  // Stored energy for a unit of area: an incompressible neo-Hookean sheet, plus the fibres' mean.
  double energy_density(const tensor& c) const {
    double sum = 0;
    for (const tensor& fiber : fibers) sum += std::expm1(std::pow(fiber_strain(fiber, c), 2));
    return (c.xx + c.yy + 1 / (c.xx * c.yy - c.xy * c.xy) - 3 + sum / fibers.size()) / 2;
  }

  // The second Piola-Kirchhoff stress: twice the derivative of energy_density().
  tensor stress(const tensor& c) const {
    tensor sum;
    for (const tensor& fiber : fibers) {
      const double strain = fiber_strain(fiber, c);
      const double tension = strain * std::exp(strain * strain);
      sum = {sum.xx + tension * fiber.xx, sum.xy + tension * fiber.xy, sum.yy + tension * fiber.yy};
    }
    const double share = 2.0 / fibers.size();
    const double thinning = 1 / std::pow(c.xx * c.yy - c.xy * c.xy, 2);
    return {1 - thinning * c.yy + share * sum.xx, thinning * c.xy + share * sum.xy,
            1 - thinning * c.xx + share * sum.yy};
  }

  node& drift(int index, double time) {
    node& n = nodes[index];
    n.position += (time - n.time) * n.velocity;
    n.time = time;
    return n;
  }

  // Brings the element's corners up to `time`, and gives them one time step's impulse.
  void update(const element& e, double time) {
    node& a = drift(e.corners[0], time);
    node& b = drift(e.corners[1], time);
    node& c = drift(e.corners[2], time);
    const deformation f(e, a.position, b.position, c.position);
    const tensor s = stress(f.stretch());
    const double scale = -e.area() * e.time_step;
    const vector3 on_c = scale / e.height * (s.xy * f.x + s.yy * f.y);
    const vector3 on_b = 1 / e.base * (scale * (s.xx * f.x + s.xy * f.y) - e.apex * on_c);
    a.velocity -= a.inverse_mass * (on_b + on_c);
    b.velocity += b.inverse_mass * on_b;
    c.velocity += c.inverse_mass * on_c;
  }
};

// An element is updated in the middle of each of its time steps.
struct due_update {
  double time;
  int element;
};

inline std::vector<due_update> first_updates(const membrane& body, double end_time) {
  std::vector<due_update> updates;
  for (int i = 0; i < std::ssize(body.elements); ++i) {
    const double time = body.elements[i].time_step / 2;
    if (time < end_time) updates.push_back({time, i});
  }
  return updates;
}

// Runs every update that is due before `end_time`.
void integrate(membrane& body, double end_time);
