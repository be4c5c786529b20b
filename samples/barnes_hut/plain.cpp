// The best sequential form: one recursion, which reads the bodies in the order that they are
// stored.
#include "octree.hpp"

void compute_moments(const octree& tree, int /*grain*/, std::vector<moments>& result) {
  summarize_subtree(tree, 0, result);
}
