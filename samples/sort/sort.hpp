// The sequential pieces of a merge sort whose merges are divided too.
#pragma once

#include <algorithm>
#include <cstdint>

using key = std::uint32_t;

// Below this length a plain sort or merge is faster, with or without tasks.
constexpr long short_run = 2048;

// A sorted range.
struct run {
  const key* keys;
  long size;
};

// Like std::merge, but without the branch that random keys mispredict half the time.
inline void merge_short(run a, run b, key* out) {
  long i = 0, j = 0;
  while (i < a.size && j < b.size) {
    const bool from_b = b.keys[j] < a.keys[i];
    out[i + j] = from_b ? b.keys[j] : a.keys[i];
    i += !from_b;
    j += from_b;
  }
  std::copy(a.keys + i, a.keys + a.size, out + i + j);
  std::copy(b.keys + j, b.keys + b.size, out + a.size + j);
}

// Two merges that together do the work of one; the second's output follows the first's.
struct merge_halves {
  merge_halves(run a, run b) {
    if (a.size < b.size) std::swap(a, b);
    const long i = a.size / 2, j = std::lower_bound(b.keys, b.keys + b.size, a.keys[i]) - b.keys;
    low_a = {a.keys, i};
    low_b = {b.keys, j};
    high_a = {a.keys + i, a.size - i};
    high_b = {b.keys + j, b.size - j};
  }

  run low_a, low_b, high_a, high_b;
};

// Sorts `size` keys, with as many in `spare` to work in.
void sort_keys(key* keys, key* spare, long size);
