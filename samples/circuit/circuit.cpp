// Discrete-event simulation of a circuit with gate delays: handle the events in order of time.
#include "circuit.hpp"

#include <svs/keywords.hpp>

void settle(circuit& network, const std::vector<event>& stimulus) {
  svs::worklist<event> events(stimulus);
  const auto schedule = [&](const event& next) { events.push(next); };

  // An event pushes either to its own gate, or at least one gate delay ahead.
  const auto horizon = [&] { return events.earliest().time + least_delay; };

  // plan: inspected
  task for (event e : events) orderedby (e.time, e.is_evaluation()) safeif (e.time < horizon()) {
    network.handle(e, schedule);
  }
}
