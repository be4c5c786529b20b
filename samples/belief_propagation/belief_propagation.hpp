// Sum-product belief propagation. Variables and factors are the vertices of one graph, and each
// edge carries a message in either direction. An update reads the messages into its vertex and
// writes those out of it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "common/data_graph.hpp"

inline constexpr int states = 6;  // of each variable

// A positive weight for each state.
using weights = std::array<double, states>;

// The weight of each joint state of a factor's three variables.
using factor_table = std::array<std::array<weights, states>, states>;

struct factor_graph {
  // Vertex v has the arcs first[v] up to first[v + 1]. The variables come first.
  std::vector<int> first;
  std::vector<int> target;
  std::vector<int> reverse;      // the arc from the target back
  std::vector<weights> message;  // along each arc; each sums to one
  std::vector<weights> prior;    // of each variable
  std::vector<factor_table> tables;
  std::vector<int> table_of;  // for each factor
  double tolerance;

  int variables() const { return static_cast<int>(prior.size()); }
  int vertices() const { return static_cast<int>(first.size()) - 1; }
  const factor_table& table(int factor) const { return tables[table_of[factor - variables()]]; }
  const weights& received(int arc) const { return message[reverse[arc]]; }
  std::span<const int> neighbors(int v) const {
    return {target.data() + first[v], target.data() + first[v + 1]};
  }
};

inline weights normalized(weights values) {
  double sum = 0;
  for (const double value : values) sum += value;
  for (double& value : values) value *= 1 / sum;
  return values;
}

inline weights belief(const factor_graph& model, int variable) {
  weights product = model.prior[variable];
  for (int arc = model.first[variable]; arc < model.first[variable + 1]; ++arc) {
    for (int s = 0; s < states; ++s) product[s] *= model.received(arc)[s];
    product = normalized(product);
  }
  return product;
}

template <class Activate>
void update_messages(factor_graph& model, int v, Activate activate) {
  const auto send = [&](int arc, const weights& values) {
    const weights fresh = normalized(values);
    double change = 0;
    for (int s = 0; s < states; ++s) change += std::abs(fresh[s] - model.message[arc][s]);
    if (change <= model.tolerance) return;
    model.message[arc] = fresh;
    activate(model.target[arc]);
  };

  const int first = model.first[v];
  if (v < model.variables()) {
    const weights all = belief(model, v);
    for (int arc = first; arc < model.first[v + 1]; ++arc) {
      weights others;
      for (int s = 0; s < states; ++s) others[s] = all[s] / model.received(arc)[s];
      send(arc, others);
    }
    return;
  }

  const weights from_a = model.received(first), from_b = model.received(first + 1),
                from_c = model.received(first + 2);
  const factor_table& table = model.table(v);
  weights to_a{}, to_b{}, to_c{};
  for (int a = 0; a < states; ++a) {
    for (int b = 0; b < states; ++b) {
      double over_c = 0;
      for (int c = 0; c < states; ++c) {
        over_c += table[a][b][c] * from_c[c];
        to_c[c] += table[a][b][c] * (from_a[a] * from_b[b]);
      }
      to_a[a] += over_c * from_b[b];
      to_b[b] += over_c * from_a[a];
    }
  }
  send(first, to_a);
  send(first + 1, to_b);
  send(first + 2, to_c);
}

sample::progress propagate(factor_graph& model, long most_rounds);
