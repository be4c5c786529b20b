// With -fno-strict-aliasing, types prove nothing apart.
// flags: -fno-strict-aliasing
#include "../digest.hpp"

#include <svs/keywords.hpp>

namespace {

// Under the language's rules, a store of a short could not change the index.
void scatter_and_redirect(std::vector<Word>& cells, const int* places, short* halves) {
  // plan: reinspected
  task for (int i = 0; i < 60; ++i) {
    const int place = places[i];
    cells[place] = mix(cells[place], i);
    halves[2 * (i + 3)] = static_cast<short>(i % 5);
  }
}

// Nor could a store of a float change the word.
void shift(const Word* words, float* reals) {
  // plan: independent
  task for (int i = 0; i < 60; ++i) reals[2 * (i + 2)] = static_cast<float>(words[i] % 1000 + i);
}

}  // namespace

int main() {
  std::vector<Word> cells = counting(65);
  std::vector<int> places = counting<int>(64);
  scatter_and_redirect(cells, places.data(), reinterpret_cast<short*>(places.data()));
  show("redirected", cells);
  shift(cells.data(), reinterpret_cast<float*>(cells.data()));
  show("shifted", cells);
}
