// flags: -fno-exceptions -fno-rtti
#include <cstdio>

#include "slowly.hpp"

#include <svs/keywords.hpp>

int main() {
  svs::channel<Word> items;
  svs::reducer<Word> total;
  svs::versioned<Word> latest;
  for (int i = 0; i < 6; ++i) {
    task latest.overwrite() = slowly(i);  // plan: inspected
    task items.send(latest.read());       // plan: inspected
  }
  task {  // plan: inspected
    for (const Word item : items) total.add(item);
  }
  std::printf("%lu\n", total.value());
}
