// Kinds of `anyorder`, stages, parts and priorities. The unordered updates commute, so the output
// is fixed all the same.
#include <array>
#include <cstdio>

#include "slowly.hpp"

#include <svs/keywords.hpp>

void kinds_keep_their_order() {
  const svs::kind adding;
  const svs::kind scaling;
  Word value = 1;
  for (int round = 0; round < 3; ++round) {
    for (int i = 0; i < 5; ++i) {
      task anyorder_as (adding) value += slowly(i);  // plan: inspected
    }
    for (int i = 0; i < 5; ++i) {
      task anyorder_as (scaling) taskpriority (i) value *= slowly(i) | 1;  // plan: inspected
    }
    for (int i = 0; i < 5; ++i) {
      task anyorder value ^= slowly(i + round);  // plan: inspected
    }
  }
  std::printf("kinds %lu\n", value);
}

void pairs_are_updated_atomically() {
  std::array<Word, 6> forces{};
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < i; ++j) {
      task anyorder {  // plan: inspected
        const Word before = forces[i];
        const Word force = slowly(i * 6 + j);
        forces[i] = before + force;
        forces[j] -= force;
      }
    }
  }
  for (const Word force : forces) std::printf("%lu ", force);
  std::puts("");
}

void a_stage_orders_unordered_tasks() {
  svs::stage doubled;
  Word input = 0;
  Word value = 1;
  task input = slowly(1);                                         // plan: inspected
  task anyorder completes (doubled) value = 2 * value + input;    // plan: inspected
  task anyorder dependson (doubled) taskpriority (5) value *= 3;  // plan: inspected
  std::printf("stage %lu\n", value);
}

void an_update_does_not_move_a_footprint() {
  std::array<Word, 2> cells{};
  std::array<Word*, 1> chosen{&cells[0]};
  Word input = 0;
  task input = slowly(2);               // plan: inspected
  task anyorder chosen[0][0] += input;  // plan: reinspected
  task anyorder chosen[0] = &cells[1];  // plan: inspected
  task anyorder cells[1] += slowly(3);  // plan: inspected
  std::printf("moved %lu\n", cells[0] + cells[1]);
}

using Tile = std::array<Word, 16>;

void fill_half(Tile& tile, int half, Word seed) {
  for (int i = half; i < 16; i += 2) tile[i] = tile[i] * 3 + slowly(seed) + i;
}

void parts_conflict_with_the_whole() {
  Tile tile{};
  std::array<Word, 3> sums{};
  for (int round = 0; round < 3; ++round) {
    for (int half = 0; half < 2; ++half) {
      // plan: inspected
      task touches (svs::writes(tile, svs::part(half))) fill_half(tile, half, round);
    }
    // plan: inspected
    task touches (svs::reads(tile), svs::writes(sums[round])) sums[round] = tile[0] ^ tile[15];
  }
  std::printf("parts %lu %lu %lu\n", sums[0], sums[1], sums[2]);
}

int main() {
  kinds_keep_their_order();
  pairs_are_updated_atomically();
  a_stage_orders_unordered_tasks();
  an_update_does_not_move_a_footprint();
  parts_conflict_with_the_whole();
}
