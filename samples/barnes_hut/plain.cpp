// The best sequential form: a recursion, which reads the bodies in the order that they are stored.
#include "octree.hpp"

namespace {

void visit(const octree& tree, int index, std::vector<moments>& result) {
  const cell& c = tree.cells[index];
  for (int child = c.first_child; child < c.end_child; ++child) visit(tree, child, result);
  result[index] = summarize(tree, c, result);
}

}  // namespace

void compute_moments(const octree& tree, int /*grain*/, std::vector<moments>& result) {
  visit(tree, 0, result);
}
