// A NaN key that a task pushes ends the program, and the message names the loop.
// fails: nan_key\.cpp:16: .*NaN key
#include <cmath>
#include <cstdio>
#include <vector>

#include <svs/keywords.hpp>

int main() {
  std::vector<double> times(100, 1);
  times[60] = NAN;
  svs::worklist<int> list;
  for (int id = 0; id < 50; ++id) list.push(id);
  std::puts("starting");
  // plan: inspected
  task for (const int id : list) orderedby (id / 50, times[id]) stablesource {
    if (id < 50) list.push(id + 50);
  }
}
