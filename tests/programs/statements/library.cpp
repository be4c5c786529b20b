// Reducers, channels and versioned objects among statement tasks and the loops inside them.
// env: SVS_RENAME_LIMIT=0
// env: SVS_RENAME_LIMIT=20000
#include <array>
#include <cstdio>
#include <memory>
#include <numeric>
#include <string>
#include <vector>

#include "slowly.hpp"

#include <svs/keywords.hpp>

void reducers() {
  svs::reducer<std::string> text;
  svs::reducer<double> sum;
  std::array<double, 3> partial{};
  for (int i = 0; i < 9; ++i) {
    task text.add(std::string(1 + slowly(i) % 2, char('a' + i)));     // plan: inspected
    task {                                                            // plan: inspected
      task for (int k = 0; k < 500; ++k) sum.add(1.0 / (1 + i + k));  // plan: independent
    }
    if (i % 3 == 2) {
      task partial[i / 3] = sum.value();  // plan: inspected
      text.add("|");
    }
  }
  std::printf("%s %a %a %a\n", text.value().c_str(), partial[0], partial[1], partial[2]);
}

void a_reducer_inside_a_task() {
  std::array<Word, 4> results{};
  for (int i = 0; i < 4; ++i) {
    task {  // plan: inspected
      svs::reducer<Word> local;
      task local.add(slowly(i));  // plan: inspected
      task local.add(7);          // plan: inspected
      results[i] = local.value();
    }
  }
  std::printf("local %lu\n", std::accumulate(results.begin(), results.end(), Word{0}));
}

void channels() {
  svs::channel<std::unique_ptr<Word>> boxes;
  svs::channel<Word> numbers;
  Word digest = 0;
  std::array<Word, 4> last{};
  for (int producer = 0; producer < 3; ++producer) {
    task {  // plan: inspected
      for (int i = 0; i < 10; ++i) boxes.send(std::make_unique<Word>(slowly(producer * 10 + i)));
    }
  }
  for (const std::unique_ptr<Word>& box : boxes) numbers.send(*box);
  task {                                                     // plan: inspected
    task for (int i = 0; i < 200; ++i) numbers.send(i * i);  // plan: independent
  }
  task {  // plan: inspected
    for (const Word number : numbers) digest = digest * 31 + number;
  }
  task numbers.send(slowly(99));                                     // plan: inspected
  task for (const Word number : numbers) last[number % 4] = number;  // plan: inspected
  std::printf("channels %lu %lu\n", digest, last[0] + last[1] + last[2] + last[3]);
}

void versions() {
  svs::versioned<std::vector<Word>> buffer;
  std::array<Word, 12> sums{};
  std::array<Word, 12> firsts{};
  for (int i = 0; i < 12; ++i) {
    task buffer.overwrite().assign(1000, slowly(i));  // plan: inspected
    task buffer.write().push_back(i);                 // plan: inspected
    // plan: inspected
    task sums[i] = slowly(std::accumulate(buffer.read().begin(), buffer.read().end(), Word{0}));
    task {                                        // plan: inspected
      task firsts[i] = buffer.read().back() + 1;  // plan: inspected
    }
    if (i == 6) std::printf("plain code sees %zu\n", buffer.read().size());
  }
  std::printf("versions %lu %lu %lu\n", std::accumulate(sums.begin(), sums.end(), Word{0}),
              std::accumulate(firsts.begin(), firsts.end(), Word{0}), buffer.read()[0]);
}

void an_overwrite_that_may_not_happen() {
  svs::versioned<Word> value;
  std::array<Word, 8> seen{};
  for (int i = 0; i < 8; ++i) {
    task {  // plan: inspected
      if (slowly(i) % 2 == 0) value.overwrite() = i;
    }
    task seen[i] = slowly(value.read());  // plan: inspected
  }
  std::printf("maybe %lu\n", std::accumulate(seen.begin(), seen.end(), value.read()));
}

int main() {
  reducers();
  a_reducer_inside_a_task();
  channels();
  versions();
  an_overwrite_that_may_not_happen();
}
