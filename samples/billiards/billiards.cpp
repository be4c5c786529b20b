// Event-driven billiards: jump from one collision to the next, in order of time.
#include "table.hpp"

#include <svs/keywords.hpp>

void play(table& game) {
  svs::worklist<event> events(game.first_events());

  // Whatever is pushed from now on comes at least a contact time after the earliest event.
  const auto horizon = [&] { return events.earliest().time + game.contact_time; };

  // plan: inspected
  task for (const event& e : events) orderedby (e.time, e.ball) safeif (e.time < horizon()) {
    const int a = e.cell, b = e.what == event::kind::cushion ? a : e.other_cell;
    outcome next;
    // Whole cells, so that the footprint follows from the event and not from where the balls are.
    touches (svs::writes(next), svs::writes(game.cells[a]), svs::writes(game.cells[b]),
             svs::reads(game.row_around(a, -1), 3), svs::reads(game.row_around(b, -1), 3),
             svs::reads(game.row_around(a, 0), 3), svs::reads(game.row_around(b, 0), 3),
             svs::reads(game.row_around(a, 1), 3), svs::reads(game.row_around(b, 1), 3)) {
      next = game.handle(e);
    }
    for (int i = 0; i < next.count; ++i) events.push(next.events[i]);
  }
}
