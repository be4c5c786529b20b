#include "task_graph.hpp"

void run_graph(tile* tiles, int side, long steps) {
  const auto on_factor = [=](int diagonal) {
    tile* const d = tiles + diagonal;
    const long count = steps;
#pragma omp task depend(inout : d[0]) firstprivate(d, count)
    factor(*d, count);
  };
  const auto on_solve = [=](int diagonal, int below) {
    tile* const d = tiles + diagonal;
    tile* const b = tiles + below;
    const long count = steps;
#pragma omp task depend(in : d[0]) depend(inout : b[0]) firstprivate(d, b, count)
    solve(*d, *b, count);
  };
  const auto on_update = [=](int left, int above, int target) {
    tile* const l = tiles + left;
    tile* const a = tiles + above;
    tile* const t = tiles + target;
    const long count = steps;
#pragma omp task depend(in : l[0], a[0]) depend(inout : t[0]) firstprivate(l, a, t, count)
    update(*l, *a, *t, count);
  };
#pragma omp parallel
#pragma omp single
  for_each_task(side, on_factor, on_solve, on_update);
}
