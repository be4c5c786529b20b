// The upward pass of the Barnes-Hut method: summarize the cells from the deepest to the root.
#include "octree.hpp"

#include <svs/keywords.hpp>

namespace {

// Pushes the cells of more than `grain` bodies, and the roots of the subtrees that hang from them.
void push_top_cells(const octree& tree, int index, int grain, svs::worklist<int>& cells) {
  cells.push(index);
  const cell& c = tree.cells[index];
  if (c.bodies() <= grain) return;
  for (int i = c.first_child; i < c.end_child; ++i) push_top_cells(tree, i, grain, cells);
}

}  // namespace

void compute_moments(const octree& tree, int grain, std::vector<moments>& result) {
  svs::worklist<int> cells;
  push_top_cells(tree, 0, grain, cells);

  // plan: inspected
  task for (const int index : cells) orderedby (-tree.cells[index].depth) {
    const cell& c = tree.cells[index];
    if (c.bodies() > grain) {
      result[index] = summarize(tree, c, result);
      continue;
    }
    // A subtree's cells lie together. Saying so spares the inspector a walk as long as the task.
    touches (svs::reads(tree), svs::writes(result[index]),
             svs::writes(&result[c.first_child], c.end_descendant - c.first_child)) {
      summarize_subtree(tree, index, result);
    }
  }
}
