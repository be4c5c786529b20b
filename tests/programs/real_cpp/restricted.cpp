// C++23, without exceptions or run-time types.
// flags: -std=c++2b -fno-exceptions -fno-rtti
#include <cstdio>

#include <svs/keywords.hpp>

long cells[4000];
int next[4000];

int main() {
  task for (int i = 0; i < 4000; ++i) next[i] = i * 7 % 100;                    // plan: independent
  task for (int i = 0; i < 4000; ++i) cells[next[i]] = cells[next[i]] / 2 + i;  // plan: inspected
  long low = 0;
  long high = 0;
  task for (const long cell : cells) low += cell;  // plan: independent
  task high = cells[99];                           // plan: inspected
  std::printf("%ld %ld\n", low, high);
}
