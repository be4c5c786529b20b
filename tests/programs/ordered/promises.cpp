// Loops with `stablesource` and `safeif`, under each executor.
// env: SVS_ORDERED=levels
// env: SVS_ORDERED=implicit
// env: SVS_ORDERED=explicit
// env: SVS_ORDERED=asynchronous
#include <cstdio>
#include <stdexcept>
#include <string>
#include <vector>

#include <svs/keywords.hpp>

namespace {

constexpr int size = 400;

unsigned mix(unsigned value) { return (value * 2654435761U) >> 11; }

unsigned digest_of(const std::vector<unsigned>& cells) {
  unsigned digest = 0;
  for (const unsigned cell : cells) digest = digest * 31 + cell;
  return digest;
}

struct event {
  int time, id, cell;
};

svs::worklist<event> first_events() {
  svs::worklist<event> events;
  for (int id = 0; id < size; ++id) events.push({static_cast<int>(mix(id) % 100), id, id});
  return events;
}

// Children often fall inside the window, and every kind of add must arrive in key order.
void stable_source() {
  std::vector<unsigned> cells(size + 1, 1);
  svs::worklist<event> events = first_events();
  svs::reducer<std::string> trail(std::string{});
  svs::worklist<int> finished;
  long sum = 0;
  // plan: inspected
  task for (const event e : events) stablesource orderedby (e.time, e.id) {
    cells[e.cell] = cells[e.cell] * 3 + cells[e.cell + 1];
    sum += cells[e.cell] % 100;
    if (e.id % 40 == 0) trail.add(std::string(1, static_cast<char>('a' + e.id / 40)));
    if (e.id % 160 == 0 && e.time % 50 == 0) std::printf("%d at %d\n", e.id, e.time);
    if (e.time < 300) {
      events.push({e.time + (e.id % 16 == 0 ? 5 : 40 + e.id % 30), e.id, e.cell});
    } else {
      finished.push(e.id);
    }
  }
  for (const int id : finished) cells[0] = cells[0] * 3 + id;
  std::printf("stable %u %ld %s\n", digest_of(cells), sum, trail.value().c_str());
}

void lookahead() {
  std::vector<unsigned> cells(size, 1);
  svs::worklist<event> events = first_events();
  // plan: inspected
  task for (const event& e :
            events) orderedby (e.time, e.id) safeif (e.time < events.earliest().time + 20) {
    cells[e.cell] = cells[e.cell] * 31 + e.id;
    const int draw = static_cast<int>(mix(cells[e.cell]) % 1000);
    if (e.time < 300) events.push({e.time + 20 + draw % 30, e.id, draw % size});
  }
  std::printf("lookahead %u\n", digest_of(cells));
}

// Where a task writes depends on what earlier tasks have written.
void moving_footprints() {
  std::vector<unsigned> cells(size, 1);
  std::vector<unsigned> route(size, 0);
  svs::worklist<event> events = first_events();
  // plan: reinspected
  task for (const event& e :
            events) orderedby (e.time, e.id) safeif (e.time < events.earliest().time + 20) {
    const unsigned target = (route[e.cell] + e.id) % size;
    cells[target] = cells[target] * 31 + e.time;
    route[e.cell] = mix(cells[target]) % size;
    if (e.time < 300) events.push({e.time + 20 + e.id % 30, e.id, static_cast<int>(target)});
  }
  std::printf("moving %u\n", digest_of(cells));
}

void earliest_exception() {
  std::vector<unsigned> cells(size, 1);
  svs::worklist<event> events = first_events();
  try {
    // plan: inspected
    task for (const event e : events) orderedby (e.time, e.id) stablesource {
      cells[e.cell] += e.time;
      if (e.time > (e.id == 16 ? 200 : 204)) throw e;
      events.push({e.time + (e.id == 16 ? 1 : 50), e.id, e.cell});
    }
  } catch (const event& e) {
    std::printf("thrown by %d at %d\n", e.id, e.time);
  }
}

}  // namespace

int main() {
  stable_source();
  lookahead();
  moving_footprints();
  earliest_exception();
}
