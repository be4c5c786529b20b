// Tasks in templates, constructors, lambdas and macros.
#include <cstdio>
#include <utility>
#include <vector>

#include <svs/keywords.hpp>

template <class T>
struct Table {
  std::vector<T> cells;

  explicit Table(int size) : cells(size) {
    task for (int i = 0; i < size; ++i) cells[i] = static_cast<T>(i);  // plan: independent
  }

  template <class Function>
  void apply(Function function) {
    task for (T& cell : cells) cell = function(cell);  // plan: independent
  }
};

#define EACH(i, count) task for (int i = 0; i < (count); ++i)
#define TWICE(...) __VA_ARGS__ __VA_ARGS__

int main() {
  Table<short> shorts(3000);
  Table<double> reals(3000);
  shorts.apply([](short x) { return static_cast<short>(x % 7); });
  reals.apply([](double x) { return x / 2; });

  const auto shift = [](auto& table, int amount) {
    task for (auto& cell : table.cells) cell += amount;  // plan: independent
  };
  shift(shorts, 1);
  shift(reals, 2);

  // Lambdas cannot capture structured bindings in every compiler.
  const auto [scale, offset] = std::pair(3.0, 0.5);
  EACH(i, 3000) reals.cells[i] = reals.cells[i] * scale + offset;  // plan: independent

  // plan: independent
  TWICE(task for (int i = 0; i < 3000; ++i) reals.cells[i] += shorts.cells[i] + __LINE__;)

  double total = 0;
  for (const double cell : reals.cells) total += cell;
  std::printf("%.1f at line %d\n", total, __LINE__);
}
