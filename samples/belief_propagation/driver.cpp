#include <cstdio>
#include <numeric>

#include "belief_propagation.hpp"
#include "common/harness.hpp"

namespace {

using scope = std::array<int, 3>;

// Each factor joins a variable of the tree so far to two new ones.
std::vector<scope> tree_scopes(int variables, sample::random& draw) {
  std::vector<scope> scopes;
  for (int v = 1; v + 1 < variables; v += 2) scopes.push_back({draw.below(v), v, v + 1});
  return scopes;
}

// Each cell of a square mesh is cut into two triangles, and each triangle is a factor.
std::vector<scope> mesh_scopes(int variables) {
  const int side = static_cast<int>(std::ceil(std::sqrt(variables)));
  std::vector<scope> scopes;
  for (int v = 0; v + side + 1 < variables; ++v) {
    if (v % side == side - 1) continue;
    scopes.push_back({v, v + 1, v + side});
    scopes.push_back({v + 1, v + side, v + side + 1});
  }
  return scopes;
}

weights draw_weights(double spread, sample::random& draw) {
  weights values;
  for (double& value : values) value = 1 + spread * std::pow(draw.uniform(), 4);
  return normalized(values);
}

// Random weights, raised for each pair of variables that agree.
factor_table draw_table(double coupling, sample::random& draw) {
  factor_table table;
  for (int a = 0; a < states; ++a) {
    for (int b = 0; b < states; ++b) {
      table[a][b] = draw_weights(1, draw);
      for (int c = 0; c < states; ++c) {
        table[a][b][c] *= 1 + coupling * ((a == b) + (b == c) + (a == c));
      }
    }
  }
  return table;
}

factor_graph build(int variables, const std::vector<scope>& scopes, double coupling,
                   sample::random& draw) {
  constexpr int kinds_of_factor = 8;
  factor_graph model{};
  for (int v = 0; v < variables; ++v) model.prior.push_back(draw_weights(10, draw));
  for (int k = 0; k < kinds_of_factor; ++k) model.tables.push_back(draw_table(coupling, draw));

  model.first.assign(variables + 1, 0);
  for (const scope& members : scopes) {
    for (const int v : members) ++model.first[v + 1];
    model.first.push_back(3);
    model.table_of.push_back(draw.below(kinds_of_factor));
  }
  std::partial_sum(model.first.begin(), model.first.end(), model.first.begin());
  model.target.resize(model.first.back());
  model.reverse.resize(model.first.back());
  std::vector<int> next = model.first;
  for (int factor = variables; factor < model.vertices(); ++factor) {
    for (const int v : scopes[factor - variables]) {
      const int out = next[factor]++, back = next[v]++;
      model.target[out] = v, model.reverse[out] = back;
      model.target[back] = factor, model.reverse[back] = out;
    }
  }
  model.message.assign(model.target.size(), draw_weights(0, draw));
  return model;
}

double difference(const weights& a, const weights& b) {
  double largest = 0;
  for (int s = 0; s < states; ++s) largest = std::max(largest, std::abs(a[s] - b[s]));
  return largest;
}

// At a fixed point, each factor's joint belief sums to the beliefs of its variables.
double largest_disagreement(const factor_graph& model, const std::vector<weights>& beliefs) {
  double largest = 0;
  for (int factor = model.variables(); factor < model.vertices(); ++factor) {
    const int arc = model.first[factor];
    std::array<weights, 3> sums{};
    for (int joint = 0; joint < states * states * states; ++joint) {
      const int a = joint / states / states, b = joint / states % states, c = joint % states;
      const double weight = model.table(factor)[a][b][c] * model.received(arc)[a] *
                            model.received(arc + 1)[b] * model.received(arc + 2)[c];
      sums[0][a] += weight, sums[1][b] += weight, sums[2][c] += weight;
    }
    for (int k = 0; k < 3; ++k) {
      largest = std::max(largest, difference(normalized(sums[k]), beliefs[model.target[arc + k]]));
    }
  }
  return largest;
}

// Sums over every joint state, with no messages.
double largest_error(const factor_graph& model, const std::vector<weights>& beliefs) {
  const int variables = model.variables();
  std::vector<weights> sums(variables);
  std::vector<int> state(variables);
  for (int carried = 0; carried < variables;) {
    double weight = 1;
    for (int v = 0; v < variables; ++v) weight *= model.prior[v][state[v]];
    for (int factor = variables; factor < model.vertices(); ++factor) {
      const std::span<const int> of = model.neighbors(factor);
      weight *= model.table(factor)[state[of[0]]][state[of[1]]][state[of[2]]];
    }
    for (int v = 0; v < variables; ++v) sums[v][state[v]] += weight;
    for (carried = 0; carried < variables && ++state[carried] == states;) state[carried++] = 0;
  }
  double largest = 0;
  for (int v = 0; v < variables; ++v) {
    largest = std::max(largest, difference(normalized(sums[v]), beliefs[v]));
  }
  return largest;
}

void run(sample::options& options) {
  constexpr int most_to_enumerate = 9;
  const bool tree = options.choice("shape", "mesh|tree", "of the factor graph") == "tree";
  const auto variables =
      static_cast<int>(options.integer("variables", 10'000, 1, 50'000'000, "to generate"));
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "of the model");
  const double coupling = options.real("coupling", 0.3, 0, 10, "the reward for agreeing");
  const double tolerance = options.real("tolerance", 1e-6, 1e-13, 1e-3, "the least change to send");
  const long most_rounds = options.integer("rounds", 1000, 0, 1'000'000'000, "most rounds");
  options.finish();

  sample::random draw(seed);
  const std::vector<scope> scopes = tree ? tree_scopes(variables, draw) : mesh_scopes(variables);
  factor_graph model = build(variables, scopes, coupling, draw);
  model.tolerance = tolerance;

  sample::progress done;
  sample::timed([&] { done = propagate(model, most_rounds); });

  std::vector<weights> beliefs(variables);
  for (int v = 0; v < variables; ++v) beliefs[v] = belief(model, v);
  // A message may be off by the tolerance, and a belief magnifies that by dividing by small
  // weights.
  const double allowed = 100 * tolerance;
  const double disagreement = largest_disagreement(model, beliefs);
  sample::check(!done.settled || disagreement <= allowed, "beliefs disagree by %g", disagreement);
  std::printf("%d variables, %zu factors\n", variables, scopes.size());
  done.print();
  if (variables <= most_to_enumerate) {
    const double error = largest_error(model, beliefs);
    sample::check(!done.settled || !tree || error <= allowed, "a marginal is off by %g", error);
    std::printf("marginals are within %.9f of the exact ones\n", error);
  }
  std::printf("variable 0:");
  for (const double probability : beliefs[0]) std::printf(" %.4f", probability);
  sample::digest all;
  all.add(beliefs);
  std::printf("\ndigest %016llx\n", all.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Finds the marginals of a factor graph by belief propagation.",
                     run);
}
