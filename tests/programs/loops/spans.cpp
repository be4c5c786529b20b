// A span bounds its indices and iterators, but not a plain pointer that is taken from it.
#include <algorithm>
#include <cstring>
#include <span>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 400;
constexpr int few = 8;

// The inspector cannot compute it, since it keeps no vector of its own.
unsigned hidden(int i, unsigned range) { return counting<unsigned>(2 + i % 5).back() * 77 % range; }

struct Pair {
  Word first;
  Word rest[2];
};

void staying() {
  std::vector<Word> a = counting(n * few);
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    const std::span<Word> row(a.data() + scatter(i, n) * few, few);
    row[hidden(i, few)] = mix(row.begin()[hidden(i + 1, few)], i);
    for (auto each = row.begin() + hidden(i, few); each != row.end(); ++each) *each += i;
  }
  std::vector<Pair> pairs(n * few);
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    const std::span<Pair> row(pairs.data() + scatter(i, n) * few, few);
    Pair& pair = row[hidden(i, few)];
    pair.rest[hidden(i, 2)] = pair.first = mix(pair.first, i);
  }
  for (const Pair& each : pairs) a[0] = mix(a[0], mix(each.rest[0], each.rest[1]));
  show("staying", a);
}

void straying() {
  std::vector<Word> a = counting((n + 4) * few);
  const auto row = [&](int i) { return std::span<Word>(a.data() + i * few, few); };
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    Word* next = &row(i)[0] + few;
    *next = mix(row(i)[0], i);
  }
  show("by a constant", a);
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    Word* first = &*row(i).begin();
    first[hidden(i, 3 * few)] += digest(row(i));
  }
  show("by an index", a);
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    const Word sum = digest(row(i));
    std::memset(&row(i)[1], static_cast<int>(sum % 255), 2 * few * sizeof(Word));
  }
  show("by a length", a);
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    const std::span<Word> longer(row(i).begin(), few + hidden(i, few));
    longer[longer.size() - 1] += digest(row(i));
  }
  show("by a longer span", a);
}

int main() {
  staying();
  straying();
}
