// The ways in which C++ lets two iterations reach the same bytes without saying so.
#include <algorithm>
#include <array>
#include <cstring>
#include <memory>
#include <span>
#include <string>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 2000;

void shift(Word* to, const Word* from, int count) {
  task for (int i = 0; i < count; ++i) to[i] = mix(from[i], 1);  // plan: independent
}

void add(std::vector<Word>& to, const std::vector<Word>& from, const Word& amount) {
  task for (int i = 1; i < n; ++i) to[i] = from[i - 1] + amount;  // plan: independent
}

void overlaps() {
  std::vector<Word> a = counting(n + 1), b(n + 1);
  shift(b.data(), a.data(), n);
  shift(a.data() + 1, a.data(), n);
  shift(a.data(), a.data() + 1, n);
  add(b, a, 3);
  add(a, a, 3);
  add(b, a, b[n / 2]);
  task for (int i = 1; i < n; ++i) a[i] = mix(a[i - 1], a[i]);      // plan: inspected
  task for (int i = 1; i < n; i += 2) b[i] = b[i - 1] + b[i + 1];   // plan: independent
  task for (int i = 0; i < n; ++i) a[i] = mix(a[i], a[n - 1 - i]);  // plan: independent
  task for (int i = 0; i < n; ++i) b[i / 3] = mix(b[i / 3], i);     // plan: inspected
  auto* bytes = reinterpret_cast<unsigned char*>(a.data());
  task for (int i = 0; i < n; ++i) a[i] += bytes[i * 3];  // plan: independent
  // plan: independent
  task for (int i = 0; i < n; ++i) std::memmove(bytes + i * 5, bytes + i * 5 + 3, 9);
  show("overlaps", mix(digest(a), digest(b)));
}

struct Flags {
  unsigned low : 3;
  unsigned high : 13;
};

union Either {
  Word whole;
  unsigned char bytes[8];
};

void neighbours() {
  std::vector<bool> bits(n);
  task for (int i = 0; i < n; ++i) bits[i] = i % 3 == 0;  // plan: inspected
  std::vector<Flags> flags(n / 2);
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    if (i % 2 == 0)
      flags[i / 2].low = i;
    else
      flags[i / 2].high = i;
  }
  std::vector<Either> cells(50, Either{0});
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    Either& cell = cells[scatter(i, 50)];
    if (i % 2 == 0)
      cell.whole = mix(cell.whole, i);
    else
      cell.bytes[i % 8] = i;
  }
  Word sum = digest(bits);
  for (const Flags& each : flags) sum = mix(sum, each.low + each.high);
  for (const Either& each : cells) sum = mix(sum, each.whole);
  show("neighbours", sum);
}

Word table[64];
namespace {
Word hidden[64];
}

struct Registry {
  static inline Word entries[64] = {};
};

void bump(int i) { table[i % 64] = mix(table[i % 64], i); }
void bump_later(int i);
Word default_slot(int i, Word& slot = hidden[3]) { return i % 97 == 0 ? slot = mix(slot, i) : 0; }

class Tally {
 public:
  explicit Tally(Word* slot) : slot_(slot) {}
  Word peek(int i) const { return *slot_ = mix(*slot_, i + looks_++); }

 private:
  Word* slot_;
  mutable Word looks_ = 0;
};

struct Logged {
  Word* log;
  int id;
  ~Logged() { *log = mix(*log, id); }
};

struct Converts {
  Word* log;
  operator int() const { return static_cast<int>((*log = mix(*log, 1)) % 7); }
};

void out_of_sight() {
  std::vector<Word> out(n), logs(16);
  static Word local[32];
  std::vector<Tally> tallies;
  for (int i = 0; i < 40; ++i) tallies.emplace_back(&logs[i % 16]);
  const std::vector<Tally>& fixed = tallies;

  task for (int i = 0; i < n; ++i) bump(i);                                  // plan: inspected
  task for (int i = 0; i < n; ++i) bump_later(i);                            // plan: inspected
  task for (int i = 0; i < n; ++i) out[i] = default_slot(i);                 // plan: inspected
  task for (int i = 0; i < n; ++i) local[i % 32] = mix(local[i % 32], i);    // plan: inspected
  task for (int i = 0; i < n; ++i) out[i] += fixed[scatter(i, 40)].peek(i);  // plan: inspected
  // plan: inspected
  task for (int i = 0; i < n; ++i) { Logged note{&logs[scatter(i, 16)], i}; }
  task for (int i = 0; i < n; ++i) out[i] += Logged{&logs[i % 16], i}.id;  // plan: inspected
  task for (int i = 0; i < n; ++i) out[i] += Converts{&logs[i % 16]} + 1;  // plan: inspected
  const auto touch = [&](int i) { logs[i % 16] = mix(logs[i % 16], out[i]); };
  task for (int i = 0; i < n; ++i) touch(i);  // plan: inspected
  show("out of sight", mix(mix(digest(out), digest(logs)), mix(digest(table), digest(local))));
  show("statics", mix(digest(hidden), digest(Registry::entries)));
}

void bump_later(int i) {
  hidden[i % 64] = mix(hidden[i % 64], i);
  Registry::entries[i % 61] = mix(Registry::entries[i % 61], i);
}

struct Point {
  Word x, y;
};

void pointers() {
  std::vector<std::shared_ptr<Point>> shared;
  std::vector<std::unique_ptr<Point>> owned;
  for (int i = 0; i < n; ++i) {
    shared.push_back(i % 5 == 0 ? std::make_shared<Point>() : shared[scatter(i, i)]);
    owned.push_back(std::make_unique<Point>());
  }
  task for (int i = 0; i < n; ++i) shared[i]->x = mix(shared[i]->x, i);  // plan: inspected
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    const std::shared_ptr<Point> copy = shared[i];
    copy->y = mix(copy->y, copy->x);
  }
  // plan: reinspected
  task for (int i = 0; i < n; ++i) owned[i] = std::make_unique<Point>(*shared[i]);
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    auto& [x, y] = *owned[scatter(i, n)];
    (i % 2 == 0 ? x : y) = mix(x, y + i);
  }
  std::vector<Word> a = counting(n);
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    for (Word& each : std::span(a).subspan(scatter(i, n - 8), 8)) each = mix(each, i);
  }
  Word sum = digest(a);
  for (const auto& each : owned) sum = mix(sum, each->x + each->y);
  show("pointers", sum);
}

// An address depends on what an earlier task, or the task itself, has written.
void moving_footprints() {
  std::vector<Word> a = counting(n);
  std::vector<int> where(n);
  for (int i = 0; i < n; ++i) where[i] = scatter(i, n);
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    a[where[i]] = mix(a[where[i]], i);
    where[scatter(i, n)] = static_cast<int>(a[where[i]] % n);
  }
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    where[scatter(i, 8)] = i;
    a[where[i % 8]] = mix(a[where[i % 8]], i);
  }
  // Each pointer is null until the task before has set it.
  std::vector<Word**> chain(n + 1);
  std::vector<Word*> targets(n + 1);
  for (int i = 0; i <= n; ++i) targets[i] = &a[scatter(i, n)];
  chain[0] = targets.data();
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    **chain[i] = mix(**chain[i], i);
    chain[i + 1] = &targets[i + 1];
  }
  show("moving footprints", a);
}

struct Generator {
  unsigned state;
  unsigned next(unsigned range) { return (state = state * 1664525U + 1013904223U) % range; }
};

void move_between(Word& from, Word& to) { to = mix(to, from); }

void evaluation_order() {
  std::vector<Word> a = counting(n);
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    Generator random{static_cast<unsigned>(i)};
    move_between(a[random.next(n)], a[random.next(n / 2)]);
  }
  show("evaluation order", a);
}

int main() {
  overlaps();
  neighbours();
  out_of_sight();
  pointers();
  moving_footprints();
  evaluation_order();
}
