#include "ordered/access_index.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>
#include <vector>

namespace svs::detail {
namespace {

TEST(AccessIndex, FindsExactlyTheConflictingTasks) {
  std::mt19937_64 random(1);
  const auto draw = [&] {
    const word begin = (random() % 8 == 0 ? hidden_state : 0) + random() % 100'000;
    const word length = 1 + random() % (word{1} << random() % (random() % 50 == 0 ? 60 : 12));
    return access{begin, begin + length, 0, random() % 2 == 0 ? mode::read : mode::write};
  };
  ordered::access_index index;
  std::vector<std::array<access, 2>> footprints(200);
  std::vector<ordered::access_index::group> groups(200, ordered::access_index::none);
  for (int step = 0; step < 3000; ++step) {
    const auto task = static_cast<seat>(random() % 200);
    index.remove(groups[task]);
    footprints[task] = {draw(), draw()};
    groups[task] = index.add(task, footprints[task]);

    const access probe = draw();
    std::set<seat> found;
    std::set<seat> expected;
    index.each_conflict(probe, [&](seat other, slot_index) { found.insert(other); });
    for (seat other = 0; other < 200; ++other) {
      for (const access& own : footprints[other]) {
        if (overlap(own, probe) && conflicts(own.how, probe.how)) expected.insert(other);
      }
    }
    ASSERT_EQ(found, expected);
  }
}

}  // namespace
}  // namespace svs::detail
