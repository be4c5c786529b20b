// Plain code whose only use of a task's result is to choose where to go next, and the ends of lives
// that no statement spells out.
#include <map>
#include <memory>
#include <string>

#include "../digest.hpp"

#include <svs/keywords.hpp>

Word slowly(Word value) {
  for (int step = 0; step < 30000; ++step) value = mix(value, step);
  return value;
}

void jumps(std::vector<Word>& log) {
  bool odd = false, enough = false, stop = false;
  for (int i = 0; i < 40; ++i) {
    task odd = slowly(i) % 2 == 1;  // plan: inspected
    if (odd) continue;
    log.push_back(i);
    task enough = slowly(i) % 16 == 0;  // plan: inspected
    if (enough) break;
  }
  task stop = slowly(3) != 0;  // plan: inspected
  if (stop) return;
  log.push_back(99);
}

Word heads() {
  Word sum = 0;
  int limit = 5, step = 1, choice = 0;
  for (int i = 0; i < limit; i += step) {
    task limit = 20 + slowly(i) % 3;  // plan: inspected
    task step = 1 + slowly(i) % 3;    // plan: inspected
    sum = mix(sum, i);
  }
  do {
    task choice = slowly(choice) % 5;  // plan: inspected
    switch (choice) {
      case 0:
        task sum += slowly(1);  // plan: inspected
        break;
      case 1:
        sum *= 3;
        [[fallthrough]];
      default:
        task limit -= 4;  // plan: inspected
    }
    limit -= 1;
  } while (limit > 0);
  if (const Word seen = sum; seen % 2 == 0)
    task sum += slowly(seen);  // plan: inspected
  else
    task sum -= slowly(seen);  // plan: inspected
  return sum;
}

Word range_loops() {
  std::vector<Word> ids = counting(30), out(31);
  // Each task changes an element that the head has yet to read.
  for (Word id : ids) {
    task ids[(id + 1) % 30] = slowly(id) % 30;  // plan: inspected
    task out[id] = mix(out[id], slowly(id));    // plan: inspected
  }
  for (const Word& id : counting(30)) task out[id] += slowly(id);  // plan: reinspected
  // NOLINTNEXTLINE(performance-for-range-copy): the copy is what ends
  for (auto [key, name] :
       std::map<int, std::string>{{1, "one"}, {2, "a name too long to be kept inline"}}) {
    task out[key] += slowly(key) + name.size();  // plan: inspected
  }
  return digest(out);
}

struct Commit {
  Word *from, *to;
  ~Commit() { *to = mix(*to, *from); }
};

Word lives() {
  Word value = 0, total = 0;
  for (int i = 0; i < 10; ++i) {
    const Commit commit{&value, &total};
    auto owner = std::make_unique<Word>(i);
    const Word* const alias = owner.get();
    const std::vector<Word>& extended = counting(i + 1);
    task value = slowly(*alias) + extended.back();  // plan: inspected
  }
  return total;
}

int main() {
  std::vector<Word> log;
  jumps(log);
  show("jumps", log);
  show("heads", heads());
  show("range loops", range_loops());
  show("lives", lives());
}
