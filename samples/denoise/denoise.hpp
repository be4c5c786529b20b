// Total-variation denoising by coordinate descent. The image sought minimises
//
//   sum over pixels of (value - noisy)^2 / 2
//     + smoothing * sum over neighbors of sqrt(softness^2 + difference^2),
//
// which is convex, and keeps edges because a large difference costs only in proportion.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "common/data_graph.hpp"

inline constexpr double softness = 2;  // in grey levels

struct restoration {
  // The up to eight pixels around pixel v are around[first[v]] up to around[first[v + 1]].
  std::vector<std::size_t> first;
  std::vector<int> around;
  std::vector<float> noisy;
  std::vector<double> value;
  double smoothing;
  double tolerance;

  int pixels() const { return static_cast<int>(value.size()); }
  std::span<const int> neighbors(int v) const {
    return {around.data() + first[v], around.data() + first[v + 1]};
  }
};

// Moves one pixel towards its best value, by a few steps of reweighted least squares.
template <class Activate>
void update_pixel(restoration& picture, int v, Activate activate) {
  constexpr int steps = 4;
  double value = picture.value[v];
  for (int step = 0; step < steps; ++step) {
    double sum = picture.noisy[v], weights = 1;
    for (const int u : picture.neighbors(v)) {
      const double difference = value - picture.value[u];
      const double weight =
          picture.smoothing / std::sqrt(softness * softness + difference * difference);
      sum += weight * picture.value[u];
      weights += weight;
    }
    value = sum / weights;
  }
  if (std::abs(value - picture.value[v]) <= picture.tolerance) return;
  picture.value[v] = value;
  activate(v);
  for (const int u : picture.neighbors(v)) activate(u);
}

sample::progress denoise(restoration& picture, long most_rounds);
