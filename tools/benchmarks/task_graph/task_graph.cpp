#include "task_graph.hpp"

#include <svs/keywords.hpp>

using svs::reads;
using svs::writes;

void run_graph(tile* tiles, int side, long steps) {
  for (int k = 0; k < side; ++k) {
    tile* const diagonal = tiles + k * side + k;
    task touches (writes(*diagonal)) factor(*diagonal, steps);
    for (int m = k + 1; m < side; ++m) {
      tile* const below = tiles + m * side + k;
      task touches (reads(*diagonal), writes(*below)) solve(*diagonal, *below, steps);
    }
    for (int m = k + 1; m < side; ++m) {
      for (int n = k + 1; n <= m; ++n) {
        const tile* const left = tiles + m * side + k;
        const tile* const above = tiles + n * side + k;
        tile* const target = tiles + m * side + n;
        task touches (reads(*left), reads(*above), writes(*target))
            update(*left, *above, *target, steps);
      }
    }
  }
}
