// Ordinary parallel loops, none of which may get a dearer plan than it needs.
#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <complex>
#include <optional>
#include <random>
#include <span>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 96;

class Matrix {
 public:
  Matrix(int rows, int columns) : columns_(columns), cells_(counting<double>(rows * columns)) {}
  double& operator()(int row, int column) { return cells_[row * columns_ + column]; }
  double operator()(int row, int column) const { return cells_[row * columns_ + column]; }
  std::span<double> row(int index) {
    return {cells_.data() + index * columns_, std::size_t(columns_)};
  }
  const std::vector<double>& cells() const { return cells_; }

  void normalize() {
    // plan: independent
    task for (int i = 0; i < n; ++i) {
      const std::span<double> own = row(i);
      const double largest = *std::max_element(own.begin(), own.end());
      for (double& each : own) each /= largest;
    }
  }

 private:
  int columns_;
  std::vector<double> cells_;
};

void multiply(const Matrix& a, const Matrix& b, Matrix& c) {
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      double sum = 0;
      for (int k = 0; k < n; ++k) sum += a(i, k) * b(k, j);
      c(i, j) = sum;
    }
  }
}

void blur(const float* in, float* out, int width, int height) {
  // plan: independent
  task for (int y = 0; y < height; ++y) {
    // plan: independent
    task for (int x = 0; x < width; ++x) {
      float sum = 0;
      for (int d = -1; d <= 1; ++d) sum += in[std::clamp(y + d, 0, height - 1) * width + x];
      out[y * width + x] = sum / 3;
    }
  }
}

void matrices() {
  Matrix a(n, n), b(n, n), c(n, n);
  a.normalize();
  multiply(a, b, c);
  // plan: independent
  task for (int j = 0; j < n; ++j) {
    for (int i = 1; i < n; ++i) c(i, j) += c(i - 1, j) / 2;
  }
  // plan: independent
  task for (int block = 0; block < n; block += 10) {
    for (int i = block; i < std::min(n, block + 10); ++i) b(i, 0) = a(i, i);
  }
  std::vector<std::vector<Word>> rows(n, counting(n));
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    for (std::size_t j = 1; j < rows[i].size(); ++j) rows[i][j] = mix(rows[i][j - 1], i);
  }
  task for (std::vector<Word>& row : rows) std::sort(row.begin(), row.end());  // plan: independent
  std::vector<float> in = counting<float>(n * n), out(n * n);
  blur(in.data(), out.data(), n, n);
  show("matrices", mix(mix(digest(b.cells()), digest(c.cells())), mix(digest(rows), digest(out))));
}

struct Vec {
  float x, y, z;
  Vec operator-(Vec other) const { return {x - other.x, y - other.y, z - other.z}; }
  Vec& operator+=(const Vec& other) { return x += other.x, y += other.y, z += other.z, *this; }
};

struct Body {
  Vec position, force;
  int cell;
};

void fields() {
  std::vector<Body> bodies(n);
  for (int i = 0; i < n; ++i) bodies[i].position = {float(i), float(i % 7), float(i % 5)};
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    for (const Body& other : bodies) bodies[i].force += other.position - bodies[i].position;
  }
  std::vector<Word> grid(64);
  // plan: inspected
  task for (const Body& body : bodies) {
    Word& cell = grid[static_cast<int>(std::floor(body.position.x / 2)) % 64];
    cell = mix(cell, static_cast<Word>(body.position.y));
  }
  Word sum = digest(grid);
  for (const Body& each : bodies) sum = mix(sum, static_cast<long>(each.force.x + each.force.z));
  show("fields", sum);
}

void sparse(const int* starts, const int* columns, const double* x, double* y) {
  // plan: inspected
  task for (int row = 0; row < n; ++row) {
    y[row] = 0;
    for (int k = starts[row]; k < starts[row + 1]; ++k) y[row] += x[columns[k]];
  }
}

void gathers() {
  std::vector<int> starts(n + 1), columns(n * 4);
  for (int i = 0; i <= n; ++i) starts[i] = i * 4;
  for (int i = 0; i < n * 4; ++i) columns[i] = scatter(i, n);
  std::vector<double> x = counting<double>(n), y(n);
  sparse(starts.data(), columns.data(), x.data(), y.data());
  // plan: independent
  task for (int row = 0; row < n; ++row) {
    for (int k = starts[row]; k < starts[row + 1]; ++k) x[row] += y.at(columns[k]);
  }
  std::array<Word, 256> histogram{};
  // plan: inspected
  task for (double value : x)++ histogram[static_cast<unsigned char>(int(value))];
  std::vector<Word> image = counting(n * n);
  // plan: inspected
  task for (int i = 0; i < n * n; i += 5) {
    static constexpr int offsets[] = {-n, -1, 1, n};
    for (int offset : offsets) {
      if (i + offset >= 0 && i + offset < n * n) image[i + offset] = mix(image[i + offset], i);
    }
  }
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    const std::array<int, 3> corners{columns[i], columns[i + 1], columns[i + 2]};
    for (int k = 0; k < 3; ++k) image[corners[k]] = mix(image[corners[(k + 1) % 3]], i);
  }
  show("gathers", mix(mix(digest(x), digest(histogram)), digest(image)));
}

int escape_time(std::complex<double> c) {
  std::complex<double> z;
  int steps = 0;
  while (std::norm(z) < 4 && steps < 50) z = z * z + c, ++steps;
  return steps;
}

Word collatz(Word x) { return x == 1 ? 0 : 1 + collatz(x % 2 == 0 ? x / 2 : 3 * x + 1); }

std::optional<Word> halved(Word x) { return x % 2 == 0 ? std::optional(x / 2) : std::nullopt; }

double weight(int i) {
  static const std::vector<double> weights = counting<double>(8);
  return weights[i % 8];
}

// Memory that a task makes for itself conflicts with nothing.
void private_memory() {
  std::vector<Word> out(n);
  task for (int i = 0; i < n; ++i) out[i] = escape_time({i / 64.0 - 1, 0.4});  // plan: independent
  task for (int i = 0; i < n; ++i) out[i] += collatz(i + 1);                   // plan: independent
  task for (int i = 0; i < n; ++i) out[i] += halved(i).value_or(7);            // plan: independent
  task for (int i = 0; i < n; ++i) out[i] += static_cast<Word>(weight(i));     // plan: independent
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    assert(out[i] > 0);
    std::mt19937 random(i);
    std::uniform_int_distribution<int> die(1, 6);
    std::normal_distribution<double> noise;
    std::vector<int> throws(20);
    for (int& each : throws) each = die(random);
    std::shuffle(throws.begin(), throws.end(), random);
    out[i] += digest(throws) + static_cast<Word>(std::abs(noise(random)) * 100);
  }
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    Word* scratch = new Word[i + 1];
    for (int k = 0; k <= i; ++k) scratch[k] = k * out[i];
    out[i] = std::accumulate(scratch, scratch + i + 1, Word{0});
    delete[] scratch;
  }
  show("private memory", out);
}

struct Tree {
  Word value = 1;
  std::vector<Tree> children;
};

void relabel(Tree& tree, Word label) {
  tree.value = mix(tree.value, label);
  for (Tree& child : tree.children) relabel(child, tree.value);
}

Word total(const Tree& tree) {
  Word sum = tree.value;
  for (const Tree& child : tree.children) sum = mix(sum, total(child));
  return sum;
}

struct Branch {
  Word value = 0;
  Branch *left = nullptr, *right = nullptr;
};

void visit(Branch* branch, Word label) {
  if (branch == nullptr) return;
  visit(branch->left, label + 1);
  visit(branch->right, label + 2);
  branch->value = mix(branch->value, label);
}

void recursion() {
  std::vector<Tree> forest(n, Tree{1, {Tree{2, {Tree{}, Tree{}}}, Tree{}}});
  task for (int i = 0; i < n * 2; ++i) relabel(forest[scatter(i, n)], i);  // plan: inspected
  std::vector<Word> out(n);
  task for (int i = 0; i < n; ++i) out[i] = total(forest[i]);  // plan: independent
  std::vector<Branch> heap(255);
  for (int i = 0; i < 127; ++i) heap[i] = {0, &heap[2 * i + 1], &heap[2 * i + 2]};
  task for (int i = 0; i < 1000; ++i) visit(&heap[scatter(i, 255)], i);  // plan: inspected
  for (const Branch& each : heap) out.push_back(each.value);
  show("recursion", out);
}

int main() {
  matrices();
  fields();
  gathers();
  private_memory();
  recursion();
}
