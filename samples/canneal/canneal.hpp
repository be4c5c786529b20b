// A netlist placed on a chip, and the moves that anneal it.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <utility>
#include <vector>

#include "common/harness.hpp"

struct location {
  std::int16_t x, y;
};

inline int distance(location a, location b) { return std::abs(a.x - b.x) + std::abs(a.y - b.y); }

// Every location holds one element; those that the netlist does not need have no wires.
struct chip {
  std::vector<location> places;
  // The elements at the far ends of each element's wires, in or out, in compressed rows.
  std::vector<long> first_wire;
  std::vector<int> far_ends;

  std::span<const int> wired_to(int element) const {
    return {far_ends.data() + first_wire[element], far_ends.data() + first_wire[element + 1]};
  }
};

// A move depends on its number alone, so there is no generator for the moves to share.
struct move {
  move(const chip& c, std::uint64_t number) {
    sample::random dice(number);
    const std::uint64_t bits = dice.next();
    a = static_cast<int>((bits >> 32) * c.places.size() >> 32);
    b = static_cast<int>((bits & 0xffffffff) * c.places.size() >> 32);
    luck = dice.uniform();
  }

  int a, b;
  double luck;
};

// How much longer the wires of `element` get if it changes places with `partner`.
inline long stretch(const chip& c, int element, int partner) {
  long change = 0;
  for (const int other : c.wired_to(element))
    if (other != partner)
      change += distance(c.places[partner], c.places[other]) -
                distance(c.places[element], c.places[other]);
  return change;
}

// Swaps the two elements if the Metropolis rule accepts that, and returns the change in cost.
inline long attempt(chip& c, const move& m, double temperature) {
  const long change = stretch(c, m.a, m.b) + stretch(c, m.b, m.a);
  if (change > 0 && m.luck >= std::exp(static_cast<double>(-change) / temperature)) return 0;
  std::swap(c.places[m.a], c.places[m.b]);
  return change;
}

// Attempts the moves numbered from `first` on, and returns the change in cost.
long anneal(chip& c, std::uint64_t first, long moves, double temperature);
