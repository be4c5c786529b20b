// The same recursion, with a fork and a join at each level.
#include <oneapi/tbb/parallel_invoke.h>

#include "sort.hpp"

namespace {

void merge(run a, run b, key* out) {
  if (a.size + b.size < short_run) {
    merge_short(a, b, out);
    return;
  }
  const merge_halves h(a, b);
  tbb::parallel_invoke([&] { merge(h.low_a, h.low_b, out); },
                       [&] { merge(h.high_a, h.high_b, out + h.low_a.size + h.low_b.size); });
}

void sort(key* keys, key* spare, long size, bool into_spare) {
  if (size < short_run) {
    std::sort(keys, keys + size);
    if (into_spare) std::copy_n(keys, size, spare);
    return;
  }
  const long half = size / 2;
  tbb::parallel_invoke([&] { sort(keys, spare, half, !into_spare); },
                       [&] { sort(keys + half, spare + half, size - half, !into_spare); });
  const key* const from = into_spare ? keys : spare;
  merge({from, half}, {from + half, size - half}, into_spare ? spare : keys);
}

}  // namespace

void sort_keys(key* keys, key* spare, long size) { sort(keys, spare, size, false); }
