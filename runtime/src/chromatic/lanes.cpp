#include "chromatic/lanes.hpp"

#include <algorithm>

#include "pool.hpp"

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

vertex_marks& chromatic_lanes::marks_of(unsigned number) {
  return number == 0 ? state_.bags.marks : *lanes_[number].marks;
}

frontier_lane chromatic_lanes::enter(unsigned number) {
  lane& own = lanes_[number];
  if (!std::exchange(own.in_use, true)) {
    own.reached = state_.bags.waiting().data();
    if (number != 0 && own.marks == nullptr)
      own.marks = std::make_unique<vertex_marks>(state_.size);
    if (number != 0) own.marks->expect(state_.bags.round_size());
  }
  vertex_marks& marks = marks_of(number);
  return {&state_, &marks, marks.words(), marks.dense_limit()};
}

void chromatic_lanes::go_past(unsigned number, const int* end) {
  const int* const begin = lanes_[number].reached;
  if (begin >= end) return;
  lanes_[number].reached = end;

  vertex_marks& marks = marks_of(number);
  if (marks.log().empty()) return;
  const multibag& bags = state_.bags;
  auto color = std::partition_point(bags.colors().begin(), bags.colors().end(), [&](color_index c) {
    return std::to_address(bags.bag(c).end()) <= begin;
  });
  for (; color != bags.colors().end() && bags.bag(*color).data() < end; ++color) {
    const std::span<const int> bag = bags.bag(*color);
    const int* const last = std::min(end, std::to_address(bag.end()));
    for (const int* v = std::max(begin, bag.data()); v < last; ++v) {
      marks.unmark(graph_rows::index(*v));
    }
  }
}

bool chromatic_lanes::take_chunks(unsigned number, std::span<const int> bag,
                                  const chunk_cuts& cuts) {
  // Tasks nested in an update add to its journal, so there its start has to be journaled too.
  const bool journaled = site_.has(trait::nests);
  const journal_scope adds(&journals_[number]);
  const lane_scope marking(journaled ? frontier_lane{} : enter(number));
  bool came = false;
  for (std::size_t chunk = 0; (chunk = next_chunk_++) + 1 < cuts.size(); came = true) {
    const std::size_t first = cuts[chunk], last = cuts[chunk + 1];
    if (first > failure_.position()) break;
    if (!journaled) go_past(number, &bag[first]);
    journals_[number].start_task(first);
    const int* next = &bag[first];
    try {
      watch_.tasks(first, last - first, [&](std::size_t /*from*/, std::size_t count) {
        body_.run(body_.body, &state_, next, next + count, frontier_body::company::beside_others);
      });
    } catch (...) {
      failure_.record(std::max(first + 1, static_cast<std::size_t>(next - bag.data())) - 1);
    }
    lanes_[number].reached = next;
  }
  if (!journaled && !failure_.failed()) go_past(number, bag.data() + bag.size());
  return came;
}

unsigned chromatic_lanes::run(const chunk_cuts& cuts) {
  const std::span<const int> bag = state_.bags.waiting();
  lanes_.resize(thread_count());
  scattered_ = true;
  journals_.open(thread_count());
  next_chunk_ = 0;
  std::atomic<unsigned> came{0};
  const auto width = static_cast<unsigned>(std::min(lanes_.size(), cuts.size() - 1));
  run_parallel(width, [&](unsigned number) { came += take_chunks(number, bag, cuts) ? 1 : 0; });

  const std::size_t started = failure_.failed() ? failure_.position() + 1 : bag.size();
  if (!site_.has(trait::nests)) {
    state_.bags.skip(started);
    go_past(0, bag.data() + started);
  }
  {
    const auto timer = watch_.serial(observe::activity::commit);
    journals_.commit(started - 1);
    settle(&state_);
  }
  failure_.rethrow();
  return came;
}

void chromatic_lanes::gather() {
  if (!std::exchange(scattered_, false) || site_.has(trait::nests)) return;
  const auto timer = watch_.serial(observe::activity::schedule);
  const int* const now = state_.bags.waiting().data();
  std::vector<unsigned> holders;
  for (unsigned number = 0; number < lanes_.size(); ++number) {
    if (std::exchange(lanes_[number].in_use, false)) holders.push_back(number);
  }
  // Pairwise, so that the span grows with the logarithm of the number of threads.
  while (holders.size() > 1) {
    const std::size_t kept = (holders.size() + 1) / 2;
    parallel_for(holders.size() - kept, [&](std::size_t pair, unsigned /*lane*/) {
      go_past(holders[pair], now);
      go_past(holders[kept + pair], now);
      marks_of(holders[pair]).take_from(marks_of(holders[kept + pair]));
    });
    holders.resize(kept);
  }
}

}  // namespace svs::detail
