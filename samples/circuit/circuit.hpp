// A circuit as a network of stations, one for each gate, that send each other the changes of their
// outputs.
#pragma once

#include <vector>

#include "common/netlist.hpp"

// In ticks.
constexpr int least_delay = 4, most_delay = 12;

struct station {
  sample::gate logic;
  int delay = least_delay;
  std::vector<int> fanout;
};

struct station_state {
  int high_inputs = 0;
  bool output = false;
  bool evaluation_due = false;
  long switches = 0;
};

// Either an input of `gate` rises (+1) or falls (-1), or the gate is evaluated (0). Evaluation
// comes after all the changes of its tick, so that changes which cancel send nothing.
struct event {
  int time, gate, change;

  bool is_evaluation() const { return change == 0; }
};

struct circuit {
  std::vector<station> stations;
  std::vector<station_state> states;

  // Touches the event's own gate alone, and passes the events that follow to `schedule`.
  template <class Schedule>
  void handle(const event& e, Schedule schedule) {
    station_state& state = states[e.gate];
    if (!e.is_evaluation()) {
      state.high_inputs += e.change;
      if (!state.evaluation_due) schedule(event{e.time, e.gate, 0});
      state.evaluation_due = true;
      return;
    }
    state.evaluation_due = false;
    const station& gate = stations[e.gate];
    const bool output = gate.logic.output(state.high_inputs);
    if (output == state.output) return;
    state.output = output;
    ++state.switches;
    for (const int next : gate.fanout) schedule(event{e.time + gate.delay, next, output ? 1 : -1});
  }
};

// Applies changes to the circuit's inputs at time 0, and runs until nothing switches any more.
void settle(circuit& network, const std::vector<event>& stimulus);
