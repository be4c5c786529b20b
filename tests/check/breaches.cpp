// Each case but "honest" tells the compiler something untrue. The comments name the lines that a
// report must point at.
#include <string_view>

#include "../programs/digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 200;

void fill(Word* first, int count) {
  for (int i = 0; i < count; ++i) first[i] += i;  // fill
}

void write_beyond(int stated) {
  std::vector<Word> a = counting(n + 1);
  task for (int i = 0; i < n; i += 4) touches (svs::writes(&a[i], stated)) fill(&a[i], 4);  // write
  show("write", a);
}

void read_unstated(int back) {
  std::vector<Word> a = counting(n);
  Word* const p = a.data();
  task for (int i = 1; i < n; ++i) touches (svs::writes(p[i])) p[i] += p[i - back];  // read
  show("read", a);
}

void statement(int stated) {
  std::vector<Word> a = counting(n);
  task touches (svs::writes(a.data(), stated)) fill(a.data(), n);  // statement
  show("statement", a);
}

// The reader comes first, and each task's own range is `width` words.
void read_ahead(int width, int ahead) {
  std::vector<Word> a = counting((n + 1) * width);
  Word* const p = a.data();
  task for (int i = 0; i < n * width; i += width) touches (svs::writes(p + i, width)) {  // ahead
    p[i] += p[i + width - 1 + ahead];                                                    // peek
  }
  show("ahead", a);
}

void read_behind_a_long_range(int back) {
  std::vector<Word> a = counting(n * 50);
  Word* const p = a.data();
  task for (int i = 50; i < n * 50; i += 50) touches (svs::writes(p + i, 50)) {  // behind
    p[i] += p[i - back];                                                         // glance
  }
  show("behind", a);
}

// The inner tasks keep to their own footprints.
void nested(int stated) {
  std::vector<Word> a = counting(n);
  task touches (svs::writes(a.data(), stated)) {  // nested
    task for (int i = 0; i < n; i += 4) fill(&a[i], 4);
  }
  show("nested", a);
}

struct Fork {
  Word* left;
  Word* right;
};

// An optimiser may load both pointers, and use one.
void choice() {
  std::vector<Word> a = counting(2);
  std::vector<Fork> forks(n + 1, {a.data(), nullptr});
  std::vector<Word> seen(n);
  task for (int i = 0; i < n; ++i) touches (svs::reads(a), svs::reads(forks[i].left),
                                            svs::writes(seen[i]), svs::writes(forks[i + 1].right)) {
    const Fork& fork = forks[i];
    seen[i] = *(a[0] == 1 ? fork.left : fork.right);
    forks[i + 1].right = &a[1];
  }
  show("choice", seen);
}

struct Event {
  int time, cell;
};

void promise(int delay) {
  std::vector<Word> cells(n + 1);
  svs::worklist<Event> events;
  for (int i = 0; i < n; ++i) events.push({i * 10, i});
  const auto now = [&] { return events.earliest().time; };
  task for (Event e : events) orderedby (e.time, e.cell) safeif (e.time < now() + 50) {  // promise
    cells[e.cell] = mix(cells[e.cell], e.time);
    if (e.time % 10 == 0) events.push({e.time + delay, e.cell + 1});
  }
  show("promise", cells);
}

void key(int shift) {
  std::vector<int> rank = counting<int>(2 * n);
  svs::worklist<int> items{0};
  task for (int item : items) orderedby (rank[item]) {  // key
    rank[item + shift] += 1;
    if (item + 1 < n) items.push(item + 1);
  }
  show("key", rank);
}

int main(int count, char** arguments) {
  const std::string_view lie = count > 1 ? arguments[1] : "";
  write_beyond(lie == "write" ? 3 : 4);
  read_unstated(lie == "read" ? 1 : 0);
  statement(lie == "statement" ? n - 1 : n);
  read_ahead(3, lie == "ahead" ? 1 : 0);
  read_ahead(50, lie == "far ahead" ? 1 : 0);
  read_behind_a_long_range(lie == "behind" ? 1 : 0);
  nested(lie == "nested" ? n - 1 : n);
  choice();
  promise(lie == "promise" ? 1 : 51);
  key(lie == "key" ? 1 : n);
}
