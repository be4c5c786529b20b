// Updates that go further than the coloring protects, and a loop that ends badly.
#include <cstdio>
#include <numeric>
#include <stdexcept>
#include <vector>

#include <svs/keywords.hpp>

using graph = std::vector<std::vector<int>>;

constexpr int side = 30;
constexpr int n = side * side;

graph make_grid() {
  graph adjacent(n);
  for (int v = 0; v < n; ++v) {
    for (const int u : {v % side > 0 ? v - 1 : -1, v - side}) {
      if (u >= 0) adjacent[v].push_back(u), adjacent[u].push_back(v);
    }
  }
  return adjacent;
}

unsigned long digest(const std::vector<long>& values) {
  unsigned long hash = 0;
  for (const long value : values) hash = hash * 1000003 + static_cast<unsigned long>(value);
  return hash;
}

unsigned long topple(const graph& adjacent, svs::distance reach, long grains) {
  std::vector<long> sand(n, 2);
  sand[n / 2 + side / 2] = grains;
  svs::frontier tall(adjacent, reach);
  tall.activate(n / 2 + side / 2);
  tall.limit_rounds(25);
  // plan: inspected
  task for (int v : tall) {
    const long share = sand[v] / 4;
    if (share == 0) continue;
    sand[v] %= 4;
    for (int u : adjacent[v]) {
      sand[u] += share;
      tall.activate(u);
    }
  }
  return digest(sand);
}

void mirror(const graph& adjacent) {
  std::vector<long> value(n);
  std::iota(value.begin(), value.end(), 0);
  svs::frontier active(adjacent);
  active.activate_all();
  // plan: independent
  task for (int v : active) anyorder {
    const int far = (7 * v + 1) % n;
    // Slow enough for a paced run to try threads, and then to time part of a color inline.
    long mixed = value[v];
    for (int turn = 0; turn < 300; ++turn) mixed = (3 * mixed + value[far]) % 1009;
    value[v] = mixed;
    if (active.round() < 5 && value[v] % 2 == 0) active.activate(far);
  }
  std::printf("mirror %lu after %ld rounds\n", digest(value), active.round());
}

void out_of_range(const graph& adjacent) {
  svs::frontier active(adjacent);
  active.activate_all();
  try {
    // plan: independent
    task for (int v : active) active.activate(2 * v);
  } catch (const std::out_of_range& error) {
    std::puts(error.what());
  }
}

int main() {
  const graph adjacent = make_grid();
  std::printf("sand %lu\n", topple(adjacent, svs::distance::one, 5000));
  std::printf("sand %lu\n", topple(adjacent, svs::distance::two, 5000));
  mirror(adjacent);
  out_of_range(adjacent);
}
