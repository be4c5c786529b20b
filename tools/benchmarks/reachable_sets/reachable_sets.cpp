// Tasks on whole linked structures, whose footprints are reachable sets.
#include <vector>

#include "common/harness.hpp"

#include <svs/keywords.hpp>

namespace {

struct node : svs::object {
  svs::link<node> left{this}, right{this};
  std::uint64_t value = 0;
};

struct plain_node {
  plain_node *left = nullptr, *right = nullptr;
  std::uint64_t value = 0;
};

template <class Node>
Node* grow(Node* first, long size) {
  if (size == 0) return nullptr;
  first->left = grow(first + 1, size / 2);
  first->right = grow(first + 1 + size / 2, size - 1 - size / 2);
  return first;
}

// As a scene graph hands its transforms down.
template <class Node>
void update(Node* tree, std::uint64_t inherited) {
  if (tree == nullptr) return;
  tree->value = sample::random(tree->value + inherited).next();
  update<Node>(tree->left, tree->value);
  update<Node>(tree->right, tree->value);
}

template <class Node>
void animate(long trees, long size, long frames, bool relinks) {
  std::vector<Node> nodes(trees * size);
  std::vector<Node*> roots(trees);
  for (long i = 0; i < trees; ++i) roots[i] = grow(&nodes[i * size], size);
  sample::random random(1);
  sample::timed([&] {
    for (long frame = 0; frame < frames; ++frame) {
      task for (Node* root : roots) update(root, frame);
      if (!relinks) continue;
      Node& turned = nodes[random.below(nodes.size())];
      Node* const left = turned.left;
      turned.left = turned.right;
      turned.right = left;
    }
  });
  sample::digest digest;
  for (const Node& each : nodes) digest.add(each.value);
  std::printf("digest %016llx\n", digest.value());
}

void run(sample::options& options) {
  const long trees = options.integer("trees", 32, 1, 1'000'000, "and so tasks in a frame");
  const long size = options.integer("size", 2000, 1, 10'000'000, "objects in a tree");
  const long frames = options.integer("frames", 1000, 0, 1'000'000'000, "to play");
  const bool relinks = options.flag("relink", "turn one object's children in each frame");
  const bool plain = options.flag("plain", "use plain pointers");
  options.finish();
  (plain ? animate<plain_node> : animate<node>)(trees, size, frames, relinks);
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Updates whole trees, a task for each.", run);
}
