#include <algorithm>
#include <numbers>

#include "common/harness.hpp"
#include "common/mesh.hpp"
#include "membrane.hpp"

namespace {

// The time step for a unit of an element's least altitude. Waves travel at about 2.4, so one
// crosses a quarter of the element in a step.
constexpr double step_for_altitude = 0.1;

// Triangles with no area have no stiffness or time step, and are left out.
membrane make_membrane(const sample::triangle_mesh& mesh, int fibers) {
  membrane body;
  std::vector<double> mass(mesh.points.size());
  for (const std::array<int, 3>& corners : mesh.triangles) {
    const vector3 u = mesh.points[corners[1]] - mesh.points[corners[0]];
    const vector3 v = mesh.points[corners[2]] - mesh.points[corners[0]];
    const double base = length(u), twice_area = length(cross(u, v));
    const double longest = std::max({base, length(v), length(u - v)});
    if (!(twice_area > 1e-6 * longest * longest)) continue;
    body.elements.push_back({corners, base, dot(u, v) / base, twice_area / base,
                             step_for_altitude * twice_area / longest});
    for (const int corner : corners) mass[corner] += twice_area / 6;
  }
  if (body.elements.empty()) sample::fail("no triangle of the mesh has an area");
  for (std::size_t i = 0; i < mass.size(); ++i) {
    body.nodes.push_back({mesh.points[i], {}, 0, mass[i] > 0 ? 1 / mass[i] : 0});
  }
  for (int i = 0; i < fibers; ++i) {
    const double angle = std::numbers::pi * i / fibers, x = std::cos(angle), y = std::sin(angle);
    body.fibers.push_back({x * x, x * y, y * y});
  }
  return body;
}

// Waves some twenty elements long, which strain the membrane by a few percent.
void set_ringing(membrane& body) {
  double edges = 0;
  for (const element& e : body.elements) edges += e.base;
  const double wave_number = 0.3 * body.elements.size() / edges;
  for (node& n : body.nodes) {
    const vector3 phase = wave_number * n.position;
    n.velocity = 0.05 * vector3{std::cos(phase.x + 1), std::sin(phase.y + phase.z + 2),
                                std::cos(phase.z + phase.x)};
  }
}

struct invariants {
  vector3 momentum, angular_momentum;
  double kinetic = 0, stored = 0;
  // The sums of the terms' sizes, which set the scale of rounding errors.
  double momentum_scale = 0, angular_scale = 0;
};

invariants measure(const membrane& body) {
  invariants sum;
  for (const node& n : body.nodes) {
    if (n.inverse_mass == 0) continue;
    const vector3 momentum = 1 / n.inverse_mass * n.velocity;
    sum.momentum += momentum;
    sum.angular_momentum += cross(n.position, momentum);
    sum.kinetic += dot(momentum, n.velocity) / 2;
    sum.momentum_scale += length(momentum);
    sum.angular_scale += length(momentum) * length(n.position);
  }
  for (const element& e : body.elements) {
    const auto corner = [&](int i) { return body.nodes[e.corners[i]].position; };
    const deformation f(e, corner(0), corner(1), corner(2));
    sum.stored += e.area() * body.energy_density(f.stretch());
  }
  return sum;
}

// A variational integrator keeps both momenta to rounding, and the energy to its step's accuracy.
void check_invariants(const invariants& before, const invariants& after) {
  sample::check(length(after.momentum - before.momentum) <= 1e-10 * before.momentum_scale,
                "the momentum has changed");
  sample::check(
      length(after.angular_momentum - before.angular_momentum) <= 1e-10 * before.angular_scale,
      "the angular momentum has changed");
  const double ratio = (after.kinetic + after.stored) / before.kinetic;
  sample::check(std::abs(ratio - 1) < 0.01, "the energy has changed by a factor of %g", ratio);
}

void simulate(sample::options& options) {
  const std::string path = options.text("input", "", "an OBJ file");
  const long triangles =
      options.integer("elements", 2000, 1, 500'000'000, "size of the sheet to use without --input");
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "the sheet's seed");
  const double steps = options.real("steps", 20, 0, 1e9, "updates of an element, on average");
  const long fibers = options.integer("fibers", 180, 1, 100'000, "directions of fibres");
  options.finish();

  const sample::triangle_mesh mesh = path.empty()
                                         ? sample::sheet_mesh(static_cast<int>(triangles), seed)
                                         : sample::read_mesh(path);
  membrane body = make_membrane(mesh, static_cast<int>(fibers));
  set_ringing(body);
  double update_rate = 0;
  for (const element& e : body.elements) update_rate += 1 / e.time_step;
  const double end_time = steps * body.elements.size() / update_rate;

  const invariants before = measure(body);
  sample::timed([&] { integrate(body, end_time); });
  for (int i = 0; i < std::ssize(body.nodes); ++i) body.drift(i, end_time);
  const invariants after = measure(body);
  check_invariants(before, after);

  sample::digest digest;
  digest.add(body.nodes);
  std::printf("%zu vertices, %zu triangles, %zu without area\n", mesh.points.size(),
              mesh.triangles.size(), mesh.triangles.size() - body.elements.size());
  std::printf("at time %.6g: kinetic %.4f, stored %.4f of the first energy\n", end_time,
              after.kinetic / before.kinetic, after.stored / before.kinetic);
  std::printf("digest %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Lets an elastic membrane ring, each triangle at its own pace.",
                     simulate);
}
