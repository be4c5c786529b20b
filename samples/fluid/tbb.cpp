// A mutex for each row of cells. Sums come in any order, so the flow differs from run to run.
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/spin_mutex.h>

#include <mutex>

#include "in_place.hpp"

namespace {

// Rows go in the order of memory, which keeps each thread to its own part of the box.
template <class Visit>
void for_row_pairs(fluid& f, Visit visit) {
  static std::vector<tbb::spin_mutex> mutexes(1L * f.ny * f.nz);
  tbb::parallel_for(0, f.ny * f.nz, [&](int index) {
    const row a{index % f.ny, index / f.ny};
    const std::lock_guard own(mutexes[index]);
    f.for_later_rows(a, [&](row b) {
      std::unique_lock other(mutexes[b.z * f.ny + b.y], std::defer_lock);
      if (b.y != a.y || b.z != a.z) other.lock();
      visit(a, b);
    });
  });
}

}  // namespace

void interact(fluid& f) {
  for_row_pairs(f, [&](row a, row b) { add_densities_in_place(f, a, b); });
  for_row_pairs(f, [&](row a, row b) { add_forces_in_place(f, a, b); });
}

void advance_all(fluid& f) {
  tbb::parallel_for(std::size_t{0}, f.particles.size(),
                    [&](std::size_t i) { advance(f.particles[i], f.accelerations[i]); });
}
