// Alternating least squares with weighted regularisation. Every row and every column of a sparse
// matrix has a short vector of features, and an entry is predicted as the dot product of its two.
// With its neighbors fixed, a vertex's best features solve a small linear system.
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "common/data_graph.hpp"
#include "common/graph.hpp"

inline constexpr int feature_count = 8;

using features = std::array<double, feature_count>;

struct factorization {
  int rows;             // vertices below this are rows, the others columns
  sample::graph known;  // an edge for each training entry, with its value as the weight
  std::vector<features> of;
  double regularization;
  double tolerance;
};

// Solves a positive definite system, given its lower triangle, by Cholesky's method.
inline features solve(std::array<features, feature_count>& a, features b) {
  for (int i = 0; i < feature_count; ++i) {
    for (int j = 0; j <= i; ++j) {
      for (int k = 0; k < j; ++k) a[i][j] -= a[i][k] * a[j][k];
      a[i][j] = i == j ? std::sqrt(a[i][j]) : a[i][j] / a[j][j];
    }
    for (int k = 0; k < i; ++k) b[i] -= a[i][k] * b[k];
    b[i] /= a[i][i];
  }
  for (int i = feature_count - 1; i >= 0; --i) {
    for (int k = i + 1; k < feature_count; ++k) b[i] -= a[k][i] * b[k];
    b[i] /= a[i][i];
  }
  return b;
}

template <class Activate>
void update_features(factorization& model, int v, Activate activate) {
  const std::span<const int> others = model.known.neighbors(v);
  const std::span<const double> values = model.known.weights(v);
  std::array<features, feature_count> normal{};
  features right{};
  for (std::size_t e = 0; e < others.size(); ++e) {
    const features other = model.of[others[e]];
    for (int i = 0; i < feature_count; ++i) {
      right[i] += values[e] * other[i];
      for (int j = 0; j <= i; ++j) normal[i][j] += other[i] * other[j];
    }
  }
  const double penalty = model.regularization * static_cast<double>(others.size() + 1);
  for (int i = 0; i < feature_count; ++i) normal[i][i] += penalty;
  const features best = solve(normal, right);

  double moved = 0;
  for (int i = 0; i < feature_count; ++i) {
    moved += (best[i] - model.of[v][i]) * (best[i] - model.of[v][i]);
  }
  if (moved <= model.tolerance * model.tolerance) return;
  model.of[v] = best;
  for (const int u : others) activate(u);
}

sample::progress factorize(factorization& model, long most_rounds);
