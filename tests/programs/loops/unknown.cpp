// Code that the compiler cannot see, with and without `touches`; and virtual calls.
#include <atomic>
#include <cstdlib>
#include <functional>
#include <memory>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 1000;

thread_local Word per_thread = 0;

int compare(const void* a, const void* b) {
  const Word x = *static_cast<const Word*>(a) % 11, y = *static_cast<const Word*>(b) % 11;
  return x == y ? (*static_cast<const Word*>(a) > *static_cast<const Word*>(b)) : x < y ? -1 : 1;
}

void sort_block(Word* first, int count) {
  touches (svs::writes(first, count)) std::qsort(first, count, sizeof(Word), compare);
}

void unknown(Word (*pointer)(Word, Word)) {
  std::vector<Word> a = counting(n);
  Word carried = 0;
  const std::function<void(int)> opaque = [&](int i) { carried = mix(carried, a[i]); };
  std::atomic<Word> ticket = 0;
  volatile Word port = 0;
  task for (int i = 0; i < n; ++i) opaque(i);  // plan: serialized, warning: serialized
  // plan: serialized, warning: serialized
  task for (int i = 0; i < n; ++i) a[i] = pointer(a[i], i);
  task for (int i = 0; i < n; ++i) a[i] += ticket++;  // plan: serialized, warning: serialized
  task for (int i = 0; i < n; ++i) a[i] += port;      // plan: serialized, warning: serialized
  // plan: serialized, warning: serialized
  task for (int i = 0; i < n; ++i) a[i] += per_thread += i;
  // plan: serialized, warning: serialized
  task for (int i = 0; i < n; ++i) asm volatile("" : "+m"(a[i]));
  // plan: serialized, warning: serialized
  task for (int i = 0; i < n - 9; i += 5) std::qsort(&a[i], 9, sizeof(Word), compare);
  task for (int i = 0; i < n; ++i) a[i] += std::rand();  // plan: serialized, warning: no-gain
  // plan: inspected, warning: serialized
  task for (int i = 0; i < n; ++i) {
    a[i] = mix(a[i], 2);
    if (i % 100 == 0) opaque(i / 2), per_thread += 1;
  }
  show("unknown", mix(mix(digest(a), carried), per_thread));
}

struct Shelf {
  std::vector<Word> values = counting(9);
};

void stated() {
  std::vector<Word> a = counting(n);
  task for (int i = 0; i < n; i += 10) sort_block(&a[i], 10);    // plan: independent
  task for (int i = 0; i < n - 9; i += 5) sort_block(&a[i], 9);  // plan: independent
  std::vector<Shelf> shelves(16);
  const std::function<void(Shelf&, Word)> stir = [](Shelf& shelf, Word by) {
    for (Word& each : shelf.values) each = mix(each, by);
  };
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    Shelf& shelf = shelves[scatter(i, 16)];
    if (i % 2 == 0)
      touches (svs::writes(shelf), svs::reads(a[i]))
        stir(shelf, a[i]);
      else
        a[i] = 1;
  }
  // The statement still changes the task's own variable.
  const std::function<void(int, int*)> choose = [](int i, int* out) { *out = scatter(i, n); };
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    int target = i;
    touches () choose(i, &target);
    a[target] = mix(a[target], i);
  }
  // plan: independent
  task for (int i = 0; i < n; ++i) touches (svs::writes(a[i])) a[i] += std::getenv("") == nullptr;
  Word sum = digest(a);
  for (const Shelf& each : shelves) sum = mix(sum, digest(each.values));
  show("stated", sum);
}

struct Actor {
  virtual ~Actor() = default;
  virtual void act(int turn) = 0;
  Word state = 0;
};

struct Loner : Actor {
  void act(int turn) override { state = mix(state, turn); }
};

namespace {
struct Follower : Actor {
  explicit Follower(Actor* other) : leader(other) {}
  void act(int turn) override { leader->state = mix(leader->state, state += turn); }
  Actor* leader;
};
}  // namespace

struct Padding {
  virtual ~Padding() = default;
  Word unused = 0;
};

// Its Actor does not start the object, so the inspector does not know it.
struct Stranger : Padding, Actor {
  explicit Stranger(Actor* other) : victim(other) {}
  void act(int turn) override { victim->state ^= turn + state++; }
  Actor* victim;
};

void virtual_calls() {
  std::vector<std::unique_ptr<Actor>> actors;
  for (int i = 0; i < n; ++i) {
    if (i % 3 == 0)
      actors.push_back(std::make_unique<Loner>());
    else if (i % 50 == 1)
      actors.push_back(std::make_unique<Stranger>(actors[i - 1].get()));
    else
      actors.push_back(std::make_unique<Follower>(actors[scatter(i, i)].get()));
  }
  for (int turn = 1; turn < 4; ++turn) {
    task for (const auto& each : actors) each->act(turn);  // plan: inspected
  }
  Word sum = 0;
  for (const auto& each : actors) sum = mix(sum, each->state);
  show("virtual calls", sum);
}

void defined_later(std::vector<Word>& cells, int i);

// What exit() runs must see the tasks before the call and none after it.
void late_body_and_exit() {
  static std::vector<Word> a = counting(n);
  task for (int i = 0; i < n; ++i) defined_later(a, i);  // plan: inspected
  std::atexit([] { show("at exit", a); });
  // plan: inspected, warning: serialized
  task for (int i = 0; i < n; ++i) {
    if (i == n / 2) std::exit(0);
    a[i] = mix(a[i], i);
  }
}

void defined_later(std::vector<Word>& cells, int i) {
  cells[scatter(i, 50)] = mix(cells[scatter(i, 50)], i);
}

int main() {
  unknown(mix);
  stated();
  virtual_calls();
  late_body_and_exit();
}
