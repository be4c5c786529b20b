#include "chromatic/parallel_collect.hpp"

#include "pool.hpp"

namespace svs::detail {

void collect_in_parallel(multibag& bags, observe::run& watch) {
  // A dense set logs every word, so the last round's size is the better guess at this one's.
  constexpr std::size_t least_words_each = 512;
  const color_classes& classes = bags.classes();
  const std::size_t words = bags.marks.log().size();
  const std::size_t pieces = std::min<std::size_t>(
      2 * thread_count(),
      settings().eager ? words : std::min(words, bags.round_size()) / least_words_each);
  // The table of counts must not outweigh the marks, as it would around a hub at distance two.
  if (pieces < 2 || (classes.count() * pieces > words && classes.count() > 64)) {
    const auto timer = watch.serial(observe::activity::schedule);
    return bags.collect();
  }

  bags.collect_by([&](int* slots, std::uint32_t* fill, std::vector<color_index>& colors) {
    // A spare cache line keeps the pieces' counters apart.
    const std::size_t row = classes.count() + cache_line / sizeof(std::uint32_t);
    std::vector<std::uint32_t> table(pieces * row);
    const auto for_each_mark = [&](auto visit) {
      parallel_for(pieces, [&](std::size_t piece, unsigned /*lane*/) {
        const auto timer = watch.parallel(observe::activity::schedule);
        const std::size_t first = words * piece / pieces, last = words * (piece + 1) / pieces;
        std::uint32_t* const counters = &table[piece * row];
        const color_index* const color_of = classes.color.data();
        bags.marks.for_each_in(bags.marks.log().subspan(first, last - first),
                               [&](std::size_t v) { visit(v, counters[color_of[v]]); });
      });
    };

    for_each_mark([](std::size_t /*v*/, std::uint32_t& count) { ++count; });
    for (color_index color = 0; color < classes.count(); ++color) {
      for (std::size_t piece = 0; piece < pieces; ++piece) {
        fill[color] += std::exchange(table[piece * row + color], fill[color]);
      }
      if (fill[color] != classes.first[color]) colors.push_back(color);
    }
    for_each_mark([=](std::size_t v, std::uint32_t& slot) { slots[slot++] = static_cast<int>(v); });
  });
}

}  // namespace svs::detail
