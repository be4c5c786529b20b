// Tasks in templates, lambdas, constructors and macros.
#include <array>
#include <map>
#include <string>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 1000;

template <class T>
void smear(std::vector<T>& values) {
  // plan: inspected
  task for (int i = 0; i < n; ++i) values[scatter(i, n)] =
      static_cast<T>(values[scatter(i, n)] / 2 + i % 50);
}

template <int Width>
void blocks(std::vector<Word>& values) {
  // plan: independent
  task for (int i = 0; i < n / 8; ++i) {
    for (int k = 0; k < Width; ++k) values[i * 4 + k] = mix(values[i * 4 + k], i);
  }
}

template <class Function>
void for_each_index(int count, Function function) {
  task for (int i = 0; i < count; ++i) function(i);  // plan: independent, inspected, inspected
}

template <class T, bool Backward>
class Grid {
 public:
  Grid() : cells_(n) {
    task for (int i = 0; i < n; ++i) cells_[i] = static_cast<T>(i);  // plan: independent
  }
  void step();
  const std::vector<T>& cells() const { return cells_; }

 private:
  std::vector<T> cells_;
};

template <class U, bool Backward>
void Grid<U, Backward>::step() {
  // plan: independent, inspected
  task for (int i = 1; i < n; ++i) if constexpr (Backward) cells_[i] += cells_[i - 1];
  else cells_[i] += 1;
}

template <class... Ranges>
void add_all(std::vector<Word>& to, const Ranges&... from) {
  task for (int i = 0; i < n; ++i) to[i] += (from[i] + ...);  // plan: independent
}

#define EACH(index, count) task for (int index = 0; index < (count); ++index)
#define DOUBLE_ALL(values) EACH(k, n) values[k] *= 2

void macros(std::vector<Word>& a) {
  EACH(i, n) a[i] += __LINE__;  // plan: independent
  DOUBLE_ALL(a);                // plan: independent
  if (a[0] == 0)
    task for (int i = 0; i < n; ++i) a[i] = 0;  // plan: independent
  else
    task for (int i = 0; i < n; ++i) a[i] += __func__[i % 6];  // plan: independent
}

int main() {
  std::vector<Word> a = counting(n), b = counting(n);
  std::vector<char> small(n, 1);
  std::vector<double> real(n, 0.5);
  smear(a);
  smear(small);
  smear(real);
  blocks<4>(a);
  blocks<7>(b);

  for_each_index(n, [&](int i) { a[i] += b[i]; });
  for_each_index(n, [&](int i) { b[i / 2] = mix(b[i / 2], i); });
  for_each_index(n, [&](int i) { a[scatter(i, 20)] = mix(a[scatter(i, 20)], i); });

  Grid<float, false> level;
  Grid<Word, true> slope;
  level.step();
  slope.step();
  add_all(a, b, slope.cells());
  macros(a);

  const auto scale = [&](auto& values, auto factor) {
    task for (int i = 0; i < n; ++i) values[i] *= factor;  // plan: independent
  };
  scale(a, 3);
  scale(real, 1.5);
  for (const auto& [key, amount] : std::map<int, Word>{{1, 5}, {2, 9}}) {
    task for (int i = 0; i < n; ++i) b[i] += key * amount;  // plan: independent
  }
  show("templates", mix(mix(digest(a), digest(b)), mix(digest(small), digest(real))));
  show("grids", mix(digest(level.cells()), digest(slope.cells())));
}
