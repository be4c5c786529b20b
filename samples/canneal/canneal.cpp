// Simulated annealing of a placement, as in PARSEC's canneal, but free of its data races: each move
// sees exactly the moves before it.
#include "canneal.hpp"

#include <svs/keywords.hpp>

long anneal(chip& c, std::uint64_t first, long moves, double temperature) {
  long change = 0;
  // plan: inspected
  task for (long i = 0; i < moves; ++i) change += attempt(c, move(c, first + i), temperature);
  return change;
}
