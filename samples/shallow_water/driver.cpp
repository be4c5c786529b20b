#include <algorithm>
#include <cmath>

#include "common/harness.hpp"
#include "shallow_water.hpp"

namespace {

// A round hump of water in the middle, on a current along the diagonal.
grid generate(long size) {
  grid g(size);
  const auto from_middle = [&](long i) { return (i - 0.5) / static_cast<double>(size) - 0.5; };
  for (long y = 1; y <= size; ++y) {
    for (long x = 1; x <= size; ++x) {
      const double squared = std::pow(from_middle(x), 2) + std::pow(from_middle(y), 2);
      const double depth = 1 + 0.5 * std::exp(-60 * squared);
      g.row(y)[x] = {depth, 0.1 * depth, 0.1 * depth};
    }
    g.wrap_row(y);
  }
  return g;
}

struct totals {
  double volume = 0, flow_x = 0, flow_y = 0, energy = 0, crest = 0;
  double asymmetry = 0;  // about the diagonal
};

totals measure(const grid& g) {
  totals t;
  for (long y = 1; y <= g.size; ++y)
    for (long x = 1; x <= g.size; ++x) {
      const cell& c = g.row(y)[x];
      t.volume += c.depth;
      t.flow_x += c.flow_x;
      t.flow_y += c.flow_y;
      t.energy += (c.depth * c.depth + (c.flow_x * c.flow_x + c.flow_y * c.flow_y) / c.depth) / 2;
      t.crest = std::max(t.crest, c.depth);
      t.asymmetry = std::max(t.asymmetry, std::abs(c.depth - g.row(x)[y].depth));
    }
  return t;
}

void check_conserved(const char* what, double before, double after) {
  sample::check(std::abs(after - before) <= 1e-9 * before, "the %s went from %.12g to %.12g", what,
                before, after);
}

void run(sample::options& options) {
  const long size = options.integer("size", 512, 1, 20'000, "cells along a side");
  const int steps = static_cast<int>(options.integer("steps", 200, 0, 10'000'000, "time steps"));
  const long strip = options.integer("strip", 32, 1, 20'000, "rows of a task");
  options.finish();

  grid even = generate(size), odd(size);
  const totals before = measure(even);
  sample::timed([&] { simulate(even, odd, steps, strip); });
  const grid& result = steps % 2 == 0 ? even : odd;
  const totals after = measure(result);

  check_conserved("volume", before.volume, after.volume);
  check_conserved("momentum along x", before.flow_x, after.flow_x);
  check_conserved("momentum along y", before.flow_y, after.flow_y);
  sample::check(after.energy <= before.energy * (1 + 1e-9), "the energy grew");
  sample::check(after.asymmetry < 1e-10, "the wave lost its symmetry by %g", after.asymmetry);
  sample::digest digest;
  digest.add(result.cells);
  std::printf("volume %.6f, crest from %.6f to %.6f\ndigest %016llx\n", after.volume, before.crest,
              after.crest, digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Solves the shallow-water equations for a spreading wave.", run);
}
