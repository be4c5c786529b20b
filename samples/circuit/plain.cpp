// The best sequential form: a timing wheel, with a list of events for each tick ahead.
#include <array>
#include <bit>

#include "circuit.hpp"

void settle(circuit& network, const std::vector<event>& stimulus) {
  constexpr unsigned slots = std::bit_ceil(most_delay + 1U);
  std::array<std::vector<event>, slots> wheel{stimulus};
  std::size_t pending = stimulus.size();
  const auto schedule = [&](const event& next) {
    wheel[next.time % slots].push_back(next);
    ++pending;
  };
  for (unsigned time = 0; pending > 0; ++time) {
    // Evaluations join the list as it is walked, behind all of this tick's changes.
    std::vector<event>& due = wheel[time % slots];
    for (std::size_t i = 0; i < due.size(); ++i) network.handle(event(due[i]), schedule);
    pending -= due.size();
    due.clear();
  }
}
