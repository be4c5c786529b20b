// The sequential pieces of a merge sort whose merges are divided too.
#pragma once

#include <algorithm>
#include <cstdint>

using key = std::uint32_t;

// Below this length the library's sort and merge are faster, with or without tasks.
constexpr long short_run = 2048;

// A sorted range.
struct run {
  const key* keys;
  long size;
};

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
