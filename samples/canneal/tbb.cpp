// A mutex for each element. A move locks its two elements and all that are wired to them, or lets
// go and tries again, so moves are atomic but come in any order.
#include <oneapi/tbb/blocked_range.h>
#include <oneapi/tbb/parallel_reduce.h>
#include <oneapi/tbb/spin_mutex.h>

#include <algorithm>
#include <functional>
#include <thread>

#include "canneal.hpp"

long anneal(chip& c, std::uint64_t first, long moves, double temperature) {
  static std::vector<tbb::spin_mutex> mutexes(c.places.size());
  const auto attempt_range = [&](const tbb::blocked_range<long>& range, long change) {
    std::vector<int> held;
    const auto acquire = [&](int element) {
      if (!mutexes[element].try_lock()) return std::ranges::find(held, element) != held.end();
      held.push_back(element);
      return true;
    };
    for (long i = range.begin(); i < range.end();) {
      const move m(c, first + i);
      const bool all = acquire(m.a) && acquire(m.b) &&
                       std::ranges::all_of(c.wired_to(m.a), acquire) &&
                       std::ranges::all_of(c.wired_to(m.b), acquire);
      if (all) change += attempt(c, m, temperature), ++i;
      for (const int element : held) mutexes[element].unlock();
      held.clear();
      if (!all) std::this_thread::yield();
    }
    return change;
  };
  return tbb::parallel_reduce(tbb::blocked_range<long>(0, moves), 0L, attempt_range, std::plus<>());
}
