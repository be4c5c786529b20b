// Accesses that are easy to lose sight of.
#include <algorithm>
#include <cstdint>
#include <memory>

#include "../digest.hpp"

#include <svs/keywords.hpp>

namespace {

// They change nothing in the end, but the task beside them could see a value that never was.
void idle_stores() {
  std::vector<Word> cells = counting(65);
  std::vector<Word> seen(64);
  // plan: inspected
  task for (int i = 0; i < 64; ++i) {
    ++cells[i + 1];
    --cells[i + 1];
    seen[i] = cells[i];
  }
  // plan: inspected
  task for (int i = 0; i < 64; ++i) {
    std::swap(cells[i + 1], cells[i + 1]);
    seen[i] += cells[i];
  }
  show("idle", seen);
}

void counters_that_wrap() {
  std::vector<Word> ring(200);
  Word* const cells = ring.data();
  // plan: inspected
  task for (std::uint32_t i = 0; i < 60; ++i) {
    for (std::uint32_t sequence = 0x7FFFFFFD + i % 2; sequence != 0x80000002; ++sequence)
      cells[(sequence + i) % 61] = mix(cells[(sequence + i) % 61], i);
  }
  show("past the sign", ring);
  // plan: independent
  task for (Word i = 0; i < 60; ++i) {
    for (Word k = 3; k > 0; k -= 2) {
      ring[i * 2 + k % 7 * 4] = mix(ring[i * 2 + k % 7 * 4], i);
      if (k > 9) break;
    }
  }
  show("below zero", ring);
}

void caught_pointers() {
  std::vector<Word> cells(7);
  // plan: serialized, warning: serialized
  task for (int i = 0; i < 60; ++i) {
    try {
      throw &cells[i % 7];
    } catch (Word* cell) {
      *cell = mix(*cell, i);
    }
  }
  show("caught", cells);
}

void neighbours_of_elements() {
  std::vector<Word> cells = counting(64);
  // plan: independent
  task for (int i = 0; i < 60; ++i) {
    std::for_each(cells.begin() + i, cells.begin() + i + 2,
                  [](Word& each) { (&each)[2] = mix((&each)[2], each); });
  }
  show("neighbours", cells);
}

// A task's own container frees an object that earlier tasks read through plain pointers.
template <class Take>
void moved_owners(const char* name, Take take) {
  std::vector<std::unique_ptr<Word>> boxes(64);
  std::vector<Word*> views(64);
  for (int i = 0; i < 64; ++i) views[i] = (boxes[i] = std::make_unique<Word>(i)).get();
  std::vector<Word> seen(64);
  // plan: serialized, warning: serialized
  task for (int i = 0; i < 60; ++i) {
    std::vector<std::unique_ptr<Word>> mine(1);
    take(mine, boxes[i]);
    seen[i] = *views[i + 3];
  }
  show(name, seen);
}

}  // namespace

int main() {
  idle_stores();
  counters_that_wrap();
  caught_pointers();
  neighbours_of_elements();
  moved_owners("assigned", [](auto& mine, auto& box) { mine[0] = std::move(box); });
  moved_owners("adopted", [](auto& mine, auto& box) { mine.emplace_back(box.release()); });
  moved_owners("passed on", [](auto& mine, auto& box) {
    auto taken = std::move(box);
    mine.push_back(std::move(taken));
  });
}
