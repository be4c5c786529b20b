// Effects that a library call or a recursion could hide.
#include <cstdlib>
#include <cstring>
#include <stdexcept>

#include "../digest.hpp"
#include "slowly.hpp"

#include <svs/keywords.hpp>

namespace {

Word next_id = 0;

struct Numbered {
  explicit Numbered(Word kind, Word id = next_id++) : value(kind + id) {}
  Word value;
};

struct Sampled {
  const Word* source;
  Word value = *source;
};

// The library's own code evaluates default arguments and default initializers.
void defaults() {
  std::vector<Numbered> numbered;
  task numbered.emplace_back(slowly(1));  // plan: reinspected
  show("default argument", next_id);
  Word cell = 1;
  std::vector<Sampled> sampled;
  task sampled.emplace_back(&cell + slowly(2) / (1UL << 30));  // plan: reinspected
  cell = 2;
  show("default initializer", sampled[0].value);
}

void locals_in_containers() {
  std::vector<double> cells(4);
  task {  // plan: inspected
    int place = 0;
    std::vector<int*> places;
    places.push_back(&place);
    *places.back() = 3;
    cells[place] = static_cast<double>(slowly(4));
  }
  show("local", static_cast<Word>(cells[3]));
}

void text_of_another_type() {
  unsigned letters[2] = {};
  task letters[0] = 0x61616161 + slowly(5) % 2;  // plan: inspected
  show("text", std::strlen(reinterpret_cast<const char*>(letters)));
}

void bound_with_a_state() {
  std::vector<Word> cells(64);
  unsigned seed = 1;
  // plan: serialized, warning: serialized
  task for (int i = 0; i < 40 + rand_r(&seed) % 20; ++i) cells[i] = slowly(i);
  show("bound", mix(digest(cells), seed));
}

struct Rollback {
  ~Rollback() {
    if (!done) *undone = static_cast<double>(slowly(6));
  }
  double* undone;
  bool done = false;
};

void descend(int depth, double* undone) {
  if (depth == 0) throw std::runtime_error("bottom");
  Rollback guard{undone};
  descend(depth - 1, undone);
  guard.done = true;
}

// The write happens only as the stack unwinds, and the later task must not overtake it.
void unwinding_recursion(int depth) {
  double cell = 0;
  try {
    task descend(depth, &cell);  // plan: inspected
    task cell = cell + 1;        // plan: inspected
  } catch (const std::exception&) {
  }
  show("unwinding", static_cast<Word>(cell));
}

}  // namespace

int main() {
  defaults();
  locals_in_containers();
  text_of_another_type();
  bound_with_a_state();
  unwinding_recursion(2);
}
