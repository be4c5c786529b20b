// Attributes and built-in functions that GCC and Clang share.
#include <pthread.h>

#include <cmath>

#include "../digest.hpp"
#include "../statements/slowly.hpp"

#include <svs/keywords.hpp>

extern "C" {
Word original = 1;
extern Word synonym __attribute__((alias("original")));
}
// Nothing defines it, so its address is null.
extern const int optional_shift __attribute__((weak));

namespace {

void aliases() {
  task original = slowly(original);  // plan: inspected
  show("alias", synonym);
}

void weak_variables() {
  std::vector<Word> cells(8);
  Word* const first = cells.data();
  // plan: inspected
  task for (int i = 0; i < 64; ++i) {
    if (slowly(i) == 1) ++first[scatter(i, 4) + optional_shift];
  }
  show("weak", cells);
}

void wipe(Word** cell) { **cell = 0; }

void cleanups() {
  Word cell = 5;
  Word result = 0;
  {
    __attribute__((cleanup(wipe))) Word* guard = &cell;
    task result = *(slowly(1) % 2 == 2 ? &original : guard);  // plan: inspected
  }
  show("cleanup", result);
  std::vector<Word> cells = counting(8);
  // plan: independent
  task for (int i = 0; i < 7; ++i) {
    __attribute__((cleanup(wipe))) Word* guard = &cells[i];
    cells[i] += *guard;
  }
  show("cleanup in a task", cells);
}

// The answer depends on the compiler and on how far it optimises.
inline Word& pick(Word* cells, int i) { return cells[__builtin_constant_p(i) ? 0 : i]; }

void constant_tests() {
  std::vector<Word> cells(64);
  // plan: inspected
  task for (int i = 0; i < 64; ++i)++ pick(cells.data(), i);
  show("constant", std::accumulate(cells.begin(), cells.end(), Word{0}));
}

// The C library declares it `const`, which holds on one thread.
void identity_of_the_thread() {
  const pthread_t first = pthread_self();
  std::vector<Word> same(8);
  // plan: serialized, warning: serialized
  task for (int i = 0; i < 8; ++i) same[i] = slowly(i) + (pthread_self() == first ? 1 : 0);
  show("thread", same);
}

void sign_of_gamma() {
  std::vector<Word> signs(8);
  // plan: serialized, warning: serialized
  task for (int i = 0; i < 8; ++i) signs[i] = (std::lgamma(-0.5 - i) > 0 ? 4 : 8) + signgam;
  show("gamma", signs);
}

}  // namespace

int main() {
  aliases();
  weak_variables();
  cleanups();
  constant_tests();
  identity_of_the_thread();
  sign_of_gamma();
}
