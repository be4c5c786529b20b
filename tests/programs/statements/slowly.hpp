#pragma once

using Word = unsigned long;

// Long enough for a task to lose any race that the executor wrongly allows.
inline Word slowly(Word seed) {
  for (int i = 0; i < 100'000; ++i) seed = seed * 6364136223846793005UL + 1;
  return seed >> 40;
}
