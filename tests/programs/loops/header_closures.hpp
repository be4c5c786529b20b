// Lambdas in a header, whose text the translation leaves as it is.
#pragma once

#include <algorithm>

#include "../digest.hpp"

// GCC captures the constant after `spread`, and Clang before it.
template <class Run>
void with_update(std::vector<Word>& cells, Word spread, Word offset, Run run) {
  const Word most = 40;
  run([&](Word i) {
    const Word place = std::min(most, spread) * scatter(i, 7);
    cells[place + offset] = mix(cells[place + offset], i);
  });
}
