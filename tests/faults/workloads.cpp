#include "workloads.hpp"

#include <svs/keywords.hpp>

Word (*probe)(Word) = [](Word value) { return value; };

namespace {

constexpr int n = 300;

Word step(Word state, Word value) {
  Word probed = 0;
  touches () probed = probe(value);
  return mix(state, probed);
}

Word independent() {
  std::vector<Word> cells = counting(n);
  svs::reducer<Word> total;
  task for (int i = 0; i < n; ++i) total.add(cells[i] = step(cells[i], i));  // plan: independent
  return mix(digest(cells), total.value());
}

Word inspected() {
  std::vector<std::vector<Word>> bins(n / 4);
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    std::vector<Word>& bin = bins[scatter(i, n / 4)];
    bin.push_back(step(bin.size(), i));
  }
  return digest(bins);
}

Word reinspected() {
  std::vector<Word> cells = counting(n);
  std::vector<unsigned> route = counting<unsigned>(n);
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    Word& cell = cells[route[i] % n];
    cell = step(cell, i);
    route[scatter(i, n)] = cell % n;
  }
  return digest(cells);
}

Word any_order() {
  std::vector<Word> cells(n + 1);
  // plan: inspected
  task for (int i = 0; i < n; ++i) anyorder {
    cells[scatter(i, n)] += step(1, i);
    cells[i + 1] += i;
  }
  return digest(cells);
}

Word statements() {
  std::vector<Word> cells = counting(16);
  for (int i = 0; i < 60; ++i) {
    task cells[i % 16] = step(cells[i % 16], cells[scatter(i, 16)]);  // plan: inspected
    if (i % 20 == 19) cells[3] += i;
  }
  return digest(cells);
}

Word pipeline() {
  svs::versioned<std::vector<Word>> buffer;
  svs::channel<Word> results;
  svs::reducer<Word> total;
  Word state = 0;
  for (int i = 0; i < 12; ++i) {
    task buffer.overwrite().assign(20, step(0, i));  // plan: inspected
    task results.send(digest(buffer.read()));        // plan: inspected
    task total.add(step(1, i));                      // plan: inspected
  }
  task {  // plan: inspected
    for (const Word each : results) state = step(state, each);
  }
  return mix(state, total.value());
}

Word tree(int depth, Word seed) {
  if (depth == 0) return step(seed, seed);
  Word left = 0;
  task left = tree(depth - 1, 2 * seed);  // plan: inspected
  const Word right = tree(depth - 1, 2 * seed + 1);
  return mix(left, right);
}

Word recursion() { return tree(6, 1); }

Word nested() {
  std::vector<std::vector<Word>> rows(6, counting(40));
  for (std::vector<Word>& row : rows) {
    task {                                                  // plan: inspected
      task for (Word& cell : row) cell = step(cell, cell);  // plan: independent
    }
  }
  return digest(rows);
}

Word first_in_first_out() {
  std::vector<Word> cells = counting(n);
  svs::worklist<int> pending{1};
  // plan: inspected
  task for (const int node : pending) {
    cells[node] = step(cells[node / 2], node);
    if (2 * node + 1 < n) pending.push(2 * node), pending.push(2 * node + 1);
  }
  return digest(cells);
}

Word ordered() {
  constexpr int objects = 60;
  std::vector<Word> cells = counting(objects + 1);
  svs::worklist<int> times(counting<int>(objects));
  // plan: inspected
  task for (const int time : times) orderedby (time) stablesource {
    const int cell = scatter(time % objects, objects);
    cells[cell] = step(cells[cell], cells[cell + 1]);
    if (time < n) times.push(time + objects);
  }
  return digest(cells);
}

Word chromatic() {
  std::vector<std::array<int, 2>> ring(n);
  for (int v = 0; v < n; ++v) ring[v] = {(v + 1) % n, (v + n - 1) % n};
  std::vector<Word> cells = counting(n);
  svs::frontier active(ring);
  active.activate_all();
  active.limit_rounds(3);
  // plan: independent
  task for (const int v : active) {
    cells[v] = step(cells[ring[v][0]], cells[ring[v][1]]);
    if (cells[v] % 2 == 0) active.activate(ring[v][0]);
  }
  return digest(cells);
}

}  // namespace

constinit const std::array<Workload, 11> workloads{{{"independent", independent},
                                                    {"inspected", inspected},
                                                    {"reinspected", reinspected},
                                                    {"any_order", any_order},
                                                    {"statements", statements},
                                                    {"pipeline", pipeline},
                                                    {"recursion", recursion},
                                                    {"nested", nested},
                                                    {"first_in_first_out", first_in_first_out},
                                                    {"ordered", ordered},
                                                    {"chromatic", chromatic}}};
