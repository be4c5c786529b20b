// The upward pass of the Barnes-Hut method: summarize the cells from the deepest to the root.
#include "octree.hpp"

#include <svs/keywords.hpp>

void compute_moments(const octree& tree, std::vector<moments>& result) {
  svs::worklist<int> cells;
  for (int i = 0; i < std::ssize(tree.cells); ++i) cells.push(i);

  // plan: inspected
  task for (const int i : cells) orderedby (-tree.cells[i].depth) {
    result[i] = summarize(tree, tree.cells[i], result);
  }
}
