#include <algorithm>
#include <cstdio>
#include <limits>
#include <numeric>

#include "als.hpp"
#include "common/harness.hpp"
#include "common/matrix.hpp"

namespace {

using entries = std::vector<sample::edge>;

double dot(const features& a, const features& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

std::vector<features> draw_features(std::size_t count, sample::random& draw) {
  std::vector<features> all(count);
  for (features& one : all) {
    for (double& value : one) value = draw.uniform(-1, 1);
  }
  return all;
}

// Random entries of a matrix of low rank, with noise whose deviation is 0.1.
sample::sparse_matrix draw_matrix(int rows, int columns, int each_row, sample::random& draw) {
  const std::vector<features> left = draw_features(rows, draw);
  const std::vector<features> right = draw_features(columns, draw);
  sample::sparse_matrix matrix{rows, columns, false, {}};
  for (int row = 0; row < rows; ++row) {
    for (int k = 0; k < each_row; ++k) {
      const int column = draw.below(columns);
      const double noise = 0.1 * std::sqrt(3) * draw.uniform(-1, 1);
      matrix.entries.push_back({row, column, dot(left[row], right[column]) + noise});
    }
  }
  return matrix;
}

// The root mean square of the entries, computed so that no square overflows.
double scale_of(const sample::sparse_matrix& matrix) {
  double largest = 0, squares = 0;
  for (const auto& entry : matrix.entries) largest = std::max(largest, std::abs(entry.value));
  if (largest == 0) sample::fail("the matrix has no entry other than zero");
  for (const auto& entry : matrix.entries) squares += std::pow(entry.value / largest, 2);
  return largest * std::sqrt(squares / static_cast<double>(matrix.entries.size()));
}

double squared_error(const entries& list, const std::vector<features>& of) {
  double sum = 0;
  for (const sample::edge& e : list) sum += std::pow(dot(of[e.from], of[e.to]) - e.weight, 2);
  return sum;
}

double rms_error(const entries& list, const std::vector<features>& of) {
  return list.empty() ? 0 : std::sqrt(squared_error(list, of) / static_cast<double>(list.size()));
}

// What every update lowers.
double objective(const entries& training, const factorization& model) {
  double size = 0;
  for (const features& one : model.of) size += dot(one, one);
  for (const sample::edge& e : training) {
    size += dot(model.of[e.from], model.of[e.from]) + dot(model.of[e.to], model.of[e.to]);
  }
  return squared_error(training, model.of) + model.regularization * size;
}

// A lower bound on the farthest that a vertex is from its best features: the objective's gradient
// over a bound on its curvature. It is summed entry by entry, and solves no system.
double largest_slope(const entries& training, const factorization& model) {
  const double lambda = model.regularization;
  std::vector<features> gradient(model.of.size());
  std::vector<double> curvature(model.of.size());
  const auto add = [&](int v, double error, const features& other) {
    for (int i = 0; i < feature_count; ++i) {
      gradient[v][i] += error * other[i] + lambda * model.of[v][i];
    }
    curvature[v] += dot(other, other) + lambda;
  };
  for (const sample::edge& e : training) {
    const double error = dot(model.of[e.from], model.of[e.to]) - e.weight;
    add(e.from, error, model.of[e.to]);
    add(e.to, error, model.of[e.from]);
  }
  double largest = 0;
  for (int v = 0; v < model.known.vertices(); ++v) {
    add(v, 0, {});
    largest = std::max(largest, std::sqrt(dot(gradient[v], gradient[v])) / curvature[v]);
  }
  return largest;
}

void run(sample::options& options) {
  const std::string path = options.text("input", "", "a Matrix Market file");
  const long rows = options.integer("rows", 5000, 1, 100'000'000, "rows to generate");
  const long columns = options.integer("columns", 1000, 1, 100'000'000, "columns to generate");
  const long each_row = options.integer("entries", 40, 1, 10'000, "generated entries in a row");
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "of all that is random");
  const double held_out = options.real("held-out", 0.1, 0, 0.9, "the share kept for testing");
  const double lambda = options.real("regularization", 0.02, 1e-6, 100, "the price of size");
  const double tolerance = options.real("tolerance", 0.02, 1e-9, 10, "the least move to make");
  const long most_rounds = options.integer("rounds", 100, 0, 1'000'000'000, "most rounds");
  options.finish();

  sample::random draw(seed);
  const sample::sparse_matrix matrix =
      path.empty() ? draw_matrix(rows, columns, each_row, draw) : sample::read_matrix(path);
  if (matrix.rows > std::numeric_limits<int>::max() - matrix.columns) {
    sample::fail("the matrix has too many rows and columns");
  }
  const double scale = scale_of(matrix);
  sample::edge_list training{std::vector<long long>(matrix.rows + matrix.columns), {}, false};
  entries testing;
  for (const sample::matrix_entry& entry : matrix.entries) {
    (draw.uniform() < held_out ? testing : training.edges)
        .push_back({entry.row, matrix.rows + entry.column, entry.value / scale});
  }
  factorization model{matrix.rows, sample::graph(training),
                      draw_features(training.ids.size(), draw), lambda, tolerance};
  const double start = objective(training.edges, model);

  sample::progress done;
  sample::timed([&] { done = factorize(model, most_rounds); });

  const double end = objective(training.edges, model);
  const double slope = largest_slope(training.edges, model);
  sample::check(end <= start, "the objective rose from %g to %g", start, end);
  sample::check(!done.settled || slope <= tolerance + 1e-12, "a vertex is off by %g", slope);
  std::printf("%d x %d, %zu entries for training, %zu held out\n", matrix.rows, matrix.columns,
              training.edges.size(), testing.size());
  done.print();
  std::printf("RMS value %.4g, training error %.4g, held-out error %.4g\n", scale,
              scale * rms_error(training.edges, model.of), scale * rms_error(testing, model.of));
  sample::digest all;
  all.add(model.of);
  std::printf("digest %016llx\n", all.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Completes a sparse matrix by alternating least squares.", run);
}
