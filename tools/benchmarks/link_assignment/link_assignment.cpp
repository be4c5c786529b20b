// The cost of assigning a link, beside that of a plain pointer: entities move at random between
// lists, with three assignments to a move.
#include <svs/link.hpp>
#include <vector>

#include "common/harness.hpp"

namespace {

struct linked_node : svs::object {
  svs::link<linked_node> next{this};
};

struct plain_node {
  plain_node* next = nullptr;
};

template <class Node>
void shuffle_lists(long moves) {
  constexpr long lists = 1024, entities = 20'000;
  std::vector<Node> heads(lists), nodes(entities);
  const auto push = [](Node& head, Node& node) {
    node.next = head.next;
    head.next = &node;
  };
  for (long i = 0; i < entities; ++i) push(heads[i % lists], nodes[i]);

  sample::random random(1);
  long assignments = 0;
  const double start = sample::now();
  for (long move = 0; move < moves; ++move) {
    Node& from = heads[random.below(lists)];
    Node* const node = from.next;
    if (!node) continue;
    from.next = node->next;
    push(heads[random.below(lists)], *node);
    assignments += 3;
  }
  const double seconds = sample::now() - start;
  sample::add_time(seconds);
  sample::metric("ns_per_assignment", 1e9 * seconds / static_cast<double>(assignments));

  long listed = 0;
  sample::digest digest;
  for (const Node& head : heads)
    for (const Node* node = head.next; node; node = node->next, ++listed)
      digest.add(node - nodes.data());
  sample::check(listed == entities, "%ld of %ld entities are listed", listed, entities);
  std::printf("%ld assignments, digest %016llx\n", assignments, digest.value());
}

void run(sample::options& options) {
  const long moves = options.integer("moves", 20'000'000, 1, 1L << 40, "between lists");
  const bool plain = options.flag("plain", "use plain pointers");
  options.finish();
  plain ? shuffle_lists<plain_node>(moves) : shuffle_lists<linked_node>(moves);
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Moves entities between linked lists.", run);
}
