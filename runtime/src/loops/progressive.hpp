// The executor of `anyorder` loops whose distant tasks seldom meet.
//
// Each thread works through its own share of the loop in chunks. It builds one signature for a
// chunk, and starts the chunk unless that conflicts with a running one; then it puts the chunk off
// and tries the next. There are no barriers, and a chunk keeps the loop's locality. The paper
// merges the running signatures and has to flush them now and then; here each stays apart, and
// goes when its chunk ends.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "loops/prepared_tasks.hpp"

namespace svs::detail {

class progressive_executor {
 public:
  // Runs some tasks, or none if generations suit them better. `contention` is the site's memory of
  // how often chunks have had to wait.
  bool try_round(prepared_tasks& tasks, std::atomic<unsigned>& contention);

 private:
  // Each start is tested against every other thread under one lock, which more would crowd.
  static constexpr unsigned most_lanes = 8;
  static constexpr std::size_t most_put_off = 4;

  struct alignas(cache_line) chunk {
    signature touched;
    task_span span{};
  };

  struct lane_state {
    footprint accesses;
    // One more than can wait: others may read the signature of the chunk that has just ended until
    // this lane next holds the lock.
    std::array<chunk, most_put_off + 1> chunks;
  };

  struct round;

  void work(round& shared, unsigned lane);
  static bool inspect(const round& shared, footprint& accesses, chunk& next) noexcept;
  static std::size_t start_one(round& shared, unsigned lane, std::span<chunk* const> candidates);

  std::array<std::unique_ptr<lane_state>, most_lanes> lanes_;
  std::vector<unsigned char> uninspected_;
};

}  // namespace svs::detail
