// The same tasks, with a mutex for each bone. Blends of one bone may come in any order.
#include <oneapi/tbb/blocked_range2d.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/spin_mutex.h>

#include "animation.hpp"

void animate(scene& s, int frame) {
  static std::vector<tbb::spin_mutex> mutexes(s.models.size() * s.skeleton.size());
  using range = tbb::blocked_range2d<std::size_t>;
  tbb::parallel_for(range(0, s.models.size(), 0, s.models[0].blends.size()), [&](const range& r) {
    for (std::size_t i = r.rows().begin(); i < r.rows().end(); ++i) {
      model& m = s.models[i];
      const float phase = m.phase(frame);
      for (std::size_t j = r.cols().begin(); j < r.cols().end(); ++j) {
        const blend& b = m.blends[j];
        const pose next = b.source->at(phase);
        const tbb::spin_mutex::scoped_lock lock(mutexes[i * s.skeleton.size() + b.source->bone]);
        m.bones[b.source->bone].add(b.weight, next);
      }
    }
  });
  tbb::parallel_for(std::size_t{0}, s.models.size(),
                    [&](std::size_t m) { s.models[m].place_bones(s.skeleton); });
}
