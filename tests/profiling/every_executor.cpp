// One site for each executor. A comment names the site, and says how many tasks it runs.
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <numeric>
#include <svs/hooks.hpp>
#include <vector>
// Last, as always.
#include <svs/keywords.hpp>

constexpr int n = 1000;

void loops(std::vector<long>& cells, const std::vector<int>& where) {
  task for (int i = 0; i < n; ++i) cells[i] = i;  // site: independent 1000
  // The odd index is text that JSON, DOT and HTML must all escape.
  task for (int i = 0; i < n; ++i) {  // site: scatter 1000
    cells[where[i] + "\"<b>&"[5]] ^= i;
  }
}

void statements(std::vector<long>& cells) {
  for (int i = 0; i < 20; ++i) task cells[i % 4] += cells[i + 4];  // site: statement 20
}

void ordered(std::vector<long>& cells) {
  svs::worklist<int> times{0, 1, 2, 3, 4, 5, 6, 7};
  task for (int time : times) orderedby (time) stablesource {  // site: ordered 100
    cells[time % 4] = cells[time % 4] / 2 + time;
    if (time + 8 < 100) times.push(time + 8);
  }
}

void chromatic(std::vector<long>& cells) {
  std::vector<std::vector<int>> ring(n);
  for (int v = 0; v < n; ++v) ring[v] = {(v + 1) % n, (v + n - 1) % n};
  svs::frontier active(ring);
  active.activate_all();
  task for (auto v : active) {  // site: chromatic 1000
    for (const int u : ring[v]) cells[v] += cells[u] % 3;
  }
}

std::atomic<long> begun, ended;

int main(int arguments, char** /*values*/) {
  if (arguments > 1) {
    svs::set_task_hooks({.before = [](const svs::task_info&, void*) { ++begun; },
                         .after = [](const svs::task_info&, void*) { ++ended; }});
  }
  std::vector<long> cells(n);
  std::vector<int> where(n);
  for (int i = 0; i < n; ++i) where[i] = i * 7 % 100;
  loops(cells, where);
  statements(cells);
  ordered(cells);
  chromatic(cells);
  std::printf("sum %ld\nhooks %ld %ld\n", std::accumulate(cells.begin(), cells.end(), 0L),
              begun.load(), ended.load());
  return chdir("/");  // the files must still land where they were asked for
}
