// Inspectors read closures, whose order of captures depends on the compiler and on the text.
#include <algorithm>

#include "../digest.hpp"
#include "header_closures.hpp"

#include <svs/keywords.hpp>

namespace {

template <class Update>
void update_all(const Update& update) {
  // plan: inspected, reinspected
  task for (Word i = 0; i < 200; ++i) update(i);
}

// GCC captures the constant after `spread`, and Clang before it.
void constants() {
  std::vector<Word> cells(64);
  Word spread = 5;
  const Word most = 40;
  Word offset = 9;
  const auto update = [&](Word i) {
    const Word place = std::min(most, spread) * scatter(i, 7);
    cells[place + offset] = mix(cells[place + offset], i);
  };
  update_all(update);
  show("constants", cells);
}

std::vector<Word> table(64);

// Clang needs no capture for a reference to a global.
void references() {
  std::vector<Word>& cells = table;
  Word range = 7;
  update_all([&](Word i) { cells[scatter(i, range)] = mix(cells[scatter(i, range)], i); });
  show("references", cells);
}

// The translation of a task names its variables in an order of its own.
template <class... Steps>
void tasks_inside(Steps... steps) {
  std::vector<Word> from = counting(64);
  std::vector<Word> to(64);
  const auto update = [&](Word i) {
    // plan: independent
    task for (Word k = 0; k < 4; ++k) to[scatter(i, 9) * 4 + k] = from[(k + ... + steps)] + i;
  };
  update_all(update);
  show("inside", to);
}

void recursion() {
  std::vector<Word> own = counting(64);
  Word plain[64] = {};
  Word by = 3;
  const auto descend = [&](const auto& self, Word node) -> void {
    if (node >= 32) return;
    task self(self, 2 * node);  // plan: inspected
    own[node % 5] = mix(own[node % 5], plain[node % 3] += by + node);
    self(self, 2 * node + 1);
  };
  descend(descend, 1);
  show("recursion", own);
}

// The order of a header's lambda cannot be fixed. That matters unless the task makes the closure.
void from_a_header() {
  std::vector<Word> cells(64);
  with_update(cells, 5, 9, [](const auto& update) {
    // plan: serialized, warning: serialized
    task for (Word i = 0; i < 200; ++i) update(i);
    // plan: serialized, warning: serialized
    task for (Word i = 0; i < 200; ++i) {
      auto copy = update;
      copy(i);
    }
  });
  // plan: inspected
  task for (Word i = 0; i < 200; ++i) {
    with_update(cells, 5, 9, [i](const auto& update) { update(i); });
  }
  show("header", cells);
}

}  // namespace

int main() {
  constants();
  references();
  tasks_inside(1, 2);
  recursion();
  from_a_header();
}
