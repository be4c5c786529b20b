// Updates of the triangles of a mesh, each with a time step of its own and a chosen amount of work.
#pragma once

#include <array>
#include <vector>

struct triangle {
  std::array<int, 3> corners;
  double time_step;
};

struct due_update {
  double time;
  int element;
};

struct mesh {
  std::vector<triangle> triangles;
  std::vector<double> values;  // one for each vertex
  int steps = 0;               // of dependent arithmetic in an update

  void update(const triangle& element, double time) {
    const auto [a, b, c] = element.corners;
    double flow = values[a] - 2 * values[b] + values[c] + time;
    for (int step = 0; step < steps; ++step) flow = flow * 0.999 + 0.001;
    values[a] = values[a] / 2 + flow / 8;
    values[b] = values[b] / 2 - flow / 8;
    values[c] = values[c] / 2 + flow / 16;
  }
};

// Runs `first` and the updates that follow from them, in order of time and then of element.
void integrate(mesh& body, const std::vector<due_update>& first, double end_time);
