#include "chromatic/lanes.hpp"

#include <algorithm>

namespace svs::detail {
namespace {

class lane_scope {
 public:
  explicit lane_scope(frontier_lane wanted) : saved_(std::exchange(current_lane, wanted)) {}
  lane_scope(const lane_scope&) = delete;
  lane_scope& operator=(const lane_scope&) = delete;
  ~lane_scope() { current_lane = saved_; }

 private:
  frontier_lane saved_;
};

}  // namespace

void chromatic_lanes::sweep::go_past(const multibag& bags, const int* end) {
  const int* const begin = reached;
  if (begin >= end) return;
  reached = end;
  if (marks->log().empty()) return;
  auto color = std::partition_point(bags.colors().begin(), bags.colors().end(), [&](color_index c) {
    return std::to_address(bags.bag(c).end()) <= begin;
  });
  for (; color != bags.colors().end() && bags.bag(*color).data() < end; ++color) {
    const std::span<const int> bag = bags.bag(*color);
    const int* const last = std::min(end, std::to_address(bag.end()));
    for (const int* v = std::max(begin, bag.data()); v < last; ++v) {
      marks->unmark(graph_rows::index(*v));
    }
  }
}

vertex_marks* chromatic_lanes::ready(std::optional<vertex_marks>& marks,
                                     std::size_t updates) const {
  if (!marks) marks.emplace(state_.size);
  marks->expect(updates);
  return &*marks;
}

void chromatic_lanes::run_chunk(unsigned number, std::size_t first, std::size_t last,
                                sweep* along) {
  if (first > failure_.position()) return;
  const int* const bag = state_.bags.waiting().data();
  frontier_lane marking;
  if (along != nullptr) {
    along->go_past(state_.bags, bag + first);
    along->reached = bag + last;
    marking = {&state_, along->marks, along->marks->words(), along->marks->dense_limit()};
  }
  const lane_scope marks(marking);
  journals_[number].start_task(first);
  const int* next = bag + first;
  try {
    watch_.tasks(first, last - first, [&](std::size_t /*from*/, std::size_t count) {
      body_.run(body_.body, &state_, next, next + count, frontier_body::company::beside_others);
    });
  } catch (...) {
    failure_.record(std::max(first + 1, static_cast<std::size_t>(next - bag)) - 1);
  }
}

bool chromatic_lanes::take_chunks(unsigned number, piece_shares& chunks, const chunk_cuts& cuts) {
  const journal_scope adds(&journals_[number]);
  std::size_t chunk = 0;
  bool more = chunks.take(number, chunk);
  const bool came = more;
  // Tasks nested in an update add to its journal, so there its start has to be journaled too.
  if (site_.has(trait::nests)) {
    for (; more; more = chunks.take(number, chunk)) {
      run_chunk(number, cuts[chunk], cuts[chunk + 1], nullptr);
    }
    return came;
  }

  const std::span<const int> bag = state_.bags.waiting();
  const auto run_ascending = [&](sweep& along) {
    for (; more && &bag[cuts[chunk]] >= along.reached; more = chunks.take(number, chunk)) {
      run_chunk(number, cuts[chunk], cuts[chunk + 1], &along);
    }
    along.go_past(state_.bags, std::to_address(bag.end()));
  };
  lane& own = lanes_[number];
  if (own.round.marks == nullptr) {
    own.round = {number == 0 ? &state_.bags.marks : ready(own.marks, state_.bags.round_size()),
                 bag.data()};
  }
  run_ascending(own.round);
  while (more) {
    sweep again{ready(own.spare, cuts[chunk + 1] - cuts[chunk]), &bag[cuts[chunk]]};
    run_ascending(again);
    own.round.marks->take_from(*again.marks);
  }
  return came;
}

unsigned chromatic_lanes::run(const chunk_cuts& cuts) {
  lanes_.resize(thread_count());
  scattered_ = true;
  journals_.open(thread_count());
  piece_shares chunks(cuts.size() - 1);
  std::atomic<unsigned> came{0};
  const auto width = static_cast<unsigned>(std::min(lanes_.size(), cuts.size() - 1));
  run_parallel(width, [&](unsigned number) { came += take_chunks(number, chunks, cuts) ? 1 : 0; });

  const std::size_t started = failure_.failed() ? failure_.position() + 1 : cuts.back();
  if (!site_.has(trait::nests)) state_.bags.skip(started);
  {
    const auto timer = watch_.serial(observe::activity::commit);
    journals_.commit(started - 1);
    settle(&state_);
  }
  failure_.rethrow();
  return came;
}

void chromatic_lanes::gather() {
  if (!std::exchange(scattered_, false)) return;
  const auto timer = watch_.serial(observe::activity::schedule);
  const int* const now = state_.bags.waiting().data();
  std::vector<sweep> sweeps;
  for (lane& each : lanes_) {
    if (each.round.marks != nullptr) sweeps.push_back(std::exchange(each.round, {}));
  }
  // Pairwise, so that the span grows with the logarithm of the number of threads.
  while (sweeps.size() > 1) {
    const std::size_t kept = (sweeps.size() + 1) / 2;
    parallel_for(sweeps.size() - kept, [&](std::size_t pair, unsigned /*lane*/) {
      sweeps[pair].go_past(state_.bags, now);
      sweeps[kept + pair].go_past(state_.bags, now);
      sweeps[pair].marks->take_from(*sweeps[kept + pair].marks);
    });
    sweeps.resize(kept);
  }
}

}  // namespace svs::detail
