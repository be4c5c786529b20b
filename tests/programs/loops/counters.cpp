// A task loop visits what the plain loop visits, and leaves its counter where that would.
#include <cstdio>
#include <deque>
#include <list>
#include <map>
#include <stdexcept>
#include <vector>

#include <svs/keywords.hpp>

namespace {

using marks = std::vector<unsigned>;

void report(const char* name, marks& seen, long counter) {
  unsigned long digest = 0;
  for (unsigned& mark : seen) {
    digest = digest * 31 + mark;
    mark = 0;
  }
  std::printf("%s: %lu, ends at %ld\n", name, digest, counter);
}

void integers(marks& seen, int size, int step) {
  int i = 0;
  // plan: independent
  task for (i = size - 1; i >= 0; i -= 3) seen[i] += i;
  report("down", seen, i);

  // plan: independent
  task for (i = 1; i <= size - 5; i += step) seen[i] += i;
  report("variable step", seen, i);

  // plan: inspected
  task for (i = 0; i < size * 0.3337; ++i) seen[i] += i;
  report("floating bound", seen, i);

  unsigned char narrow = 0;
  // plan: independent
  task for (narrow = 201; narrow != 100; narrow += 7) seen[narrow] += narrow;
  report("wrapping", seen, narrow);

  std::size_t index = 0;
  // plan: independent
  task for (index = size - 1; index < seen.size(); --index) seen[index] += 1;
  report("down past zero", seen, static_cast<long>(index));
}

void ranges(marks& seen) {
  std::deque<unsigned> queue(700, 1);
  std::list<unsigned> list(700, 2);
  std::map<int, unsigned> map;
  for (int key = 0; key < 700; ++key) map[key] = 3;
  // plan: inspected
  task for (unsigned& item : queue) item *= 5;
  // plan: inspected
  task for (unsigned& item : list) item *= 7;
  // plan: reinspected
  task for (const auto& [key, value] : map) seen[key % 50] = seen[key % 50] * 3 + value + key;
  report("ranges", seen, queue.back() + list.back());
}

void throwing(const marks& limits, int size) {
  int i = 0;
  try {
    // plan: independent
    task for (i = 0; i < size; ++i) {
      if (limits[i] != 0) throw std::out_of_range(limits[i] == 1 ? "first" : "later");
    }
  } catch (const std::out_of_range& error) {
    std::printf("%s at %d\n", error.what(), i);
  }
}

}  // namespace

int main() {
  marks seen(3000);
  integers(seen, 3000, 11);
  ranges(seen);
  seen[1700] = 1;
  seen[1701] = seen[2900] = 2;
  throwing(seen, 3000);
}
