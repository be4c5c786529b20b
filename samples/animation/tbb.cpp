// The same tasks, with a mutex for each bone. Blends of one bone may come in any order.
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/spin_mutex.h>

#include "animation.hpp"

void animate(scene& s, int frame) {
  static std::vector<tbb::spin_mutex> mutexes(s.models.size() * s.skeleton.size());
  tbb::parallel_for(std::size_t{0}, s.blends.size(), [&](std::size_t i) {
    const blend& b = s.blends[i];
    const pose next = b.source->at(b.target->phase(frame));
    const std::size_t bone = (b.target - s.models.data()) * s.skeleton.size() + b.source->bone;
    const tbb::spin_mutex::scoped_lock lock(mutexes[bone]);
    b.target->bones[b.source->bone].add(b.weight, next);
  });
  tbb::parallel_for(std::size_t{0}, s.models.size(),
                    [&](std::size_t m) { s.models[m].place_bones(s.skeleton); });
}
