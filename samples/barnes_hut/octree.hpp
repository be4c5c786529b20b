// The tree of the Barnes-Hut method, and the summary of a cell's bodies that stands in for them.
#pragma once

#include <vector>

#include "common/vector3.hpp"

using sample::vector3;

struct body {
  vector3 position;
  double mass;
};

// A cell's bodies lie together, as do its children, which the rest of its descendants follow.
// A leaf has no children.
struct cell {
  int first_body, end_body;
  int depth = 0;
  int first_child = 0, end_child = 0, end_descendant = 0;

  int bodies() const { return end_body - first_body; }
};

struct octree {
  std::vector<body> bodies;
  std::vector<cell> cells;  // the root first, and every child after its parent
};

struct moments {
  double mass = 0;
  vector3 center;
  // Second moments about the centre, from which the quadrupole term follows.
  vector3 squares;   // xx, yy, zz
  vector3 products;  // xy, yz, zx
};

inline moments as_moments(const body& b) { return {b.mass, b.position, {}, {}}; }
inline const moments& as_moments(const moments& m) { return m; }

// Combines bodies or cells, by the parallel-axis theorem.
template <class Part>
moments combine(const std::vector<Part>& parts, int first, int end) {
  moments sum;
  for (int i = first; i < end; ++i) {
    const moments& part = as_moments(parts[i]);
    sum.mass += part.mass;
    sum.center += part.mass * part.center;
  }
  sum.center = 1 / sum.mass * sum.center;
  for (int i = first; i < end; ++i) {
    const moments& part = as_moments(parts[i]);
    const vector3 d = part.center - sum.center;
    sum.squares += part.squares + part.mass * vector3{d.x * d.x, d.y * d.y, d.z * d.z};
    sum.products += part.products + part.mass * vector3{d.x * d.y, d.y * d.z, d.z * d.x};
  }
  return sum;
}

// The moments of the cell's children must be known.
inline moments summarize(const octree& tree, const cell& c, const std::vector<moments>& known) {
  return c.first_child == c.end_child ? combine(tree.bodies, c.first_body, c.end_body)
                                      : combine(known, c.first_child, c.end_child);
}

inline void summarize_subtree(const octree& tree, int index, std::vector<moments>& result) {
  const cell& c = tree.cells[index];
  for (int i = c.first_child; i < c.end_child; ++i) summarize_subtree(tree, i, result);
  result[index] = summarize(tree, c, result);
}

// Fills `result`, which has an entry for each cell. One task takes a whole subtree of up to `grain`
// bodies.
void compute_moments(const octree& tree, int grain, std::vector<moments>& result);
