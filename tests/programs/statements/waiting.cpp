// Plain code after a task waits before it reads, writes, moves or frees the task's data, and before
// a local's life ends.
#include <array>
#include <cstdio>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "slowly.hpp"

#include <svs/keywords.hpp>

void read_and_write() {
  Word a = 1;
  Word b = 2;
  task a = slowly(a);  // plan: inspected
  const Word seen = a;
  task b = slowly(a + b);  // plan: inspected
  a = 5;
  std::printf("read %lu, written %lu %lu\n", seen, a, b);
}

void counters_are_seen_as_at_the_spawn() {
  std::array<Word, 12> results{};
  int i = 0;
  while (i < 12) {
    task results[i] = slowly(i);  // plan: inspected
    ++i;
  }
  for (const Word result : results) std::printf("%lu ", result);
  std::puts("");
}

void move_and_free() {
  Word sum = 0;
  std::vector<Word> values(100, 3);
  task sum += slowly(values[10]) + values[99];  // plan: inspected
  const std::vector<Word> moved = std::move(values);
  values.assign(100, 4);
  task sum += slowly(values[10]) + values[99];  // plan: inspected
  values.resize(100'000);
  auto owner = std::make_unique<Word>(9);
  task sum += slowly(sum) + *owner;  // plan: inspected
  owner.reset();
  owner = std::make_unique<Word>(1);
  std::printf("moved %lu %zu\n", sum, moved.size());
}

void locals_outlive_their_tasks() {
  std::array<Word, 8> results{};
  for (int i = 0; i < 8; ++i) {
    std::array<Word, 64> on_stack;
    on_stack.fill(i);
    const std::vector<Word> on_heap(64, i + 1);
    // plan: inspected
    task results[i] = slowly(i) + std::accumulate(on_stack.begin(), on_stack.end(), on_heap[7]);
    if (i % 3 == 0) continue;
    if (i == 7) break;
  }
  std::printf("locals %lu\n", std::accumulate(results.begin(), results.end(), Word{0}));
}

void every_exit_joins(Word& out, int way) {
  task out = slowly(way);  // plan: inspected
  if (way == 0) return;
  task out += slowly(out);  // plan: inspected
  if (way == 1) svs::sync();
}

Word returns_a_result() {
  Word result = 0;
  task result = slowly(3);  // plan: inspected
  return result;
}

void add_to_each(Word* first, int count, Word step) {
  for (int i = 0; i < count; ++i) first[i] = first[i] * 3 + step;
}

void partly_overlapping_ranges() {
  std::vector<Word> line(1000, 1);
  for (int i = 0; i < 40; ++i) {
    task add_to_each(line.data() + i * 131 % 900, 100, slowly(i));  // plan: inspected
  }
  std::printf("overlap %lu\n", std::accumulate(line.begin(), line.end(), Word{0}));
}

void output_keeps_its_order() {
  for (int i = 0; i < 4; ++i) {
    task std::printf("task %lu\n", slowly(i));  // plan: inspected
    std::printf("plain %d\n", i);
  }
}

long fibonacci(int n) {
  if (n < 2) return n;
  long a = 0;
  task a = fibonacci(n - 1);  // plan: inspected
  const long b = fibonacci(n - 2);
  return a + b;
}

void tasks_nest_and_mix_with_loops() {
  std::array<Word, 64> left{};
  std::array<Word, 64> right{};
  task {                                                // plan: inspected
    task for (int i = 0; i < 64; ++i) left[i] = i * i;  // plan: independent
    task left[0] = slowly(left[63]);                    // plan: inspected
  }
  task for (int i = 0; i < 8; ++i) {                   // plan: independent
    task right[2 * i] = slowly(left[i]);               // plan: inspected
    task right[2 * i + 1] = slowly(right[2 * i] + 1);  // plan: inspected
  }
  std::printf("nested %lu %ld\n", std::accumulate(right.begin(), right.end(), Word{0}),
              fibonacci(16));
}

int main() {
  read_and_write();
  counters_are_seen_as_at_the_spawn();
  move_and_free();
  locals_outlive_their_tasks();
  for (int way = 0; way < 3; ++way) {
    Word out = 0;
    every_exit_joins(out, way);
    std::printf("exit %lu\n", out);
  }
  std::printf("returned %lu\n", returns_a_result());
  partly_overlapping_ranges();
  output_keeps_its_order();
  tasks_nest_and_mix_with_loops();
}
