// Bodies under their own gravity, in blocks, in units where G and the total mass are 1.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

constexpr int block_size = 128;
constexpr double softening = 0.05;
constexpr double time_step = 0.002;

struct body {
  double position[3], velocity[3], mass;
};

// The last block is filled up with bodies of no mass.
struct block {
  body bodies[block_size];
};

// The accelerations of a block. They are summed in fixed point because integer addition commutes
// exactly: tasks may add in any order, and the bits come out the same.
struct pull {
  // No acceleration exceeds 1 / softening^2, which is under 2^9.
  static constexpr double unit = 0x1p-52;
  std::int64_t sum[block_size][3];

  void add(int i, const double (&acceleration)[3]) {
    for (int d = 0; d < 3; ++d) sum[i][d] += static_cast<std::int64_t>(acceleration[d] / unit);
  }
};

struct cluster {
  std::vector<block> blocks;
  std::vector<pull> pulls;  // zero between steps
};

// Adds the pull of every pair of bodies, one from each block. The two blocks may be the same.
inline void attract(const block& a, const block& b, pull& on_a, pull& on_b) {
  // A block that meets itself sees each pair twice.
  const double share = &a == &b ? 0.5 : 1;
  double on_q[block_size][3] = {};
  for (int i = 0; i < block_size; ++i) {
    const body& p = a.bodies[i];
    double on_p[3] = {};
    for (int j = 0; j < block_size; ++j) {
      const body& q = b.bodies[j];
      double offset[3], squared = softening * softening;
      for (int d = 0; d < 3; ++d) {
        offset[d] = q.position[d] - p.position[d];
        squared += offset[d] * offset[d];
      }
      const double strength = share / (squared * std::sqrt(squared));
      for (int d = 0; d < 3; ++d) {
        on_p[d] += q.mass * strength * offset[d];
        on_q[j][d] -= p.mass * strength * offset[d];
      }
    }
    on_a.add(i, on_p);
  }
  for (int j = 0; j < block_size; ++j) on_b.add(j, on_q[j]);
}

// The kick and the drift of the leapfrog method; velocities lag positions by half a step.
inline void advance(block& b, pull& on_b) {
  for (int i = 0; i < block_size; ++i)
    for (int d = 0; d < 3; ++d) {
      b.bodies[i].velocity[d] += static_cast<double>(on_b.sum[i][d]) * pull::unit * time_step;
      b.bodies[i].position[d] += b.bodies[i].velocity[d] * time_step;
      on_b.sum[i][d] = 0;
    }
}

void simulate(cluster& c, int steps);
