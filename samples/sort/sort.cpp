// Merge sort with recursive merges, after Cilksort. There is no wait in it: a merge waits for the
// two sorts before it because it reads what they write.
#include "sort.hpp"

#include <svs/keywords.hpp>

namespace {

// The compiler does not work out the extent of a recursion, so each function states its own.
void merge(run a, run b, key* out) {
  touches (svs::reads(a.keys, a.size), svs::reads(b.keys, b.size),
           svs::writes(out, a.size + b.size)) {
    if (a.size + b.size < short_run) {
      merge_short(a, b, out);
    } else {
      const merge_halves halves(a, b);
      task merge(halves.low_a, halves.low_b, out);
      merge(halves.high_a, halves.high_b, out + halves.low_a.size + halves.low_b.size);
    }
  }
}

// The result lands in `spare` or in `keys`, by turns from one level to the next.
void sort(key* keys, key* spare, long size, bool into_spare) {
  touches (svs::writes(keys, size), svs::writes(spare, size)) {
    if (size < short_run) {
      std::sort(keys, keys + size);
      if (into_spare) std::copy_n(keys, size, spare);
    } else {
      const long half = size / 2;
      task sort(keys, spare, half, !into_spare);
      sort(keys + half, spare + half, size - half, !into_spare);
      const key* const from = into_spare ? keys : spare;
      merge({from, half}, {from + half, size - half}, into_spare ? spare : keys);
    }
  }
}

}  // namespace

void sort_keys(key* keys, key* spare, long size) { sort(keys, spare, size, false); }
