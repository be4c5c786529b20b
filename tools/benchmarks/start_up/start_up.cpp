// One small loop. Timed as a whole process, it shows what loading the runtime costs.
#include <cstdio>
#include <vector>

#include <svs/keywords.hpp>

int main() {
  std::vector<int> squares(100);
  task for (int i = 0; i < 100; ++i) squares[i] = i * i;
  std::printf("%d\n", squares[99]);
}
