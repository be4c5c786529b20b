#include "common/harness.hpp"
#include "nbody.hpp"

namespace {

// A uniform ball that turns about its axis, too slowly to hold it up.
cluster generate(long count, long seed) {
  sample::random random(seed);
  const long blocks = (count + block_size - 1) / block_size;
  cluster c{std::vector<block>(blocks), std::vector<pull>(blocks)};
  for (long i = 0; i < count; ++i) {
    body& b = c.blocks[i / block_size].bodies[i % block_size];
    do {
      for (double& x : b.position) x = random.uniform(-1, 1);
    } while (std::hypot(b.position[0], b.position[1], b.position[2]) > 1);
    b.velocity[0] = -0.5 * b.position[1];
    b.velocity[1] = 0.5 * b.position[0];
    b.mass = 1.0 / static_cast<double>(count);
  }
  return c;
}

struct invariants {
  double kinetic = 0, potential = 0, momentum[3] = {};

  double energy() const { return kinetic + potential; }
};

// Positions are taken half a step back, to the time of the velocities.
invariants measure(const cluster& c) {
  invariants total;
  std::vector<body> seen;
  for (const block& each : c.blocks)
    for (body b : each.bodies) {
      for (int d = 0; d < 3; ++d) {
        b.position[d] -= b.velocity[d] * time_step / 2;
        total.kinetic += b.mass * b.velocity[d] * b.velocity[d] / 2;
        total.momentum[d] += b.mass * b.velocity[d];
      }
      for (const body& other : seen) {
        double squared = softening * softening;
        for (int d = 0; d < 3; ++d) squared += std::pow(b.position[d] - other.position[d], 2);
        total.potential -= b.mass * other.mass / std::sqrt(squared);
      }
      seen.push_back(b);
    }
  return total;
}

void run(sample::options& options) {
  const long bodies = options.integer("bodies", 4096, 1, 10'000'000, "number of bodies");
  const int steps = static_cast<int>(options.integer("steps", 10, 0, 1'000'000, "time steps"));
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "of the positions");
  options.finish();

  cluster c = generate(bodies, seed);
  const invariants before = measure(c);
  sample::timed([&] { simulate(c, steps); });
  const invariants after = measure(c);

  const double drift = std::abs(after.energy() - before.energy());
  sample::check(drift <= 1e-3 * (after.kinetic - after.potential),
                "the energy went from %.9f to %.9f", before.energy(), after.energy());
  for (int d = 0; d < 3; ++d)
    sample::check(std::abs(after.momentum[d] - before.momentum[d]) < 1e-11,
                  "the momentum went from %g to %g", before.momentum[d], after.momentum[d]);
  sample::digest digest;
  digest.add(c.blocks);
  std::printf("%ld bodies, kinetic energy %.6f, total %.6f, drift %.1e\ndigest %016llx\n", bodies,
              after.kinetic, after.energy(), drift, digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Moves a cluster of bodies under their own gravity.", run);
}
