// Each loop is wrong if the trace of its pointers misses one way in which they come about.
// env: SVS_DOMAIN_SIZE=2
#include "nodes.hpp"

#include <svs/keywords.hpp>

namespace {

struct Fork : svs::object {
  svs::link<Fork> child[2]{svs::link<Fork>(this), svs::link<Fork>(this)};
  Word value = 0;
};

void stir(Fork* tree, Word by) {
  if (tree == nullptr) return;
  tree->value = mix(tree->value, by);
  for (Fork* each : tree->child) stir(each, by);
}

// The trees meet only through the last link of the array.
void array_of_links() {
  std::vector<Fork> forks(1000);
  for (unsigned i = 0; i < 1000; ++i) {
    if (i % 100 != 99) forks[i].child[0] = &forks[i + 1];
  }
  for (unsigned i = 90; i < 800; i += 100) forks[i].child[1] = &forks[800 + i / 400 * 100];
  // plan: inspected
  task for (unsigned i = 0; i < 200; ++i) stir(&forks[scatter(i, 8) * 100], i);
  Word sum = 0;
  for (const Fork& fork : forks) sum = mix(sum, fork.value);
  show("array", sum);
}

// The task reaches the second list only through a link of its own local object.
void local_head() {
  std::vector<Item> items(400);
  std::vector<List> lists(20);
  deal(items, lists, [](unsigned i) { return i / 20; });
  // plan: reinspected
  task for (unsigned i = 0; i < 200; ++i) {
    List& from = lists[scatter(i, 20)];
    List local;
    local.first = from.first;
    insertion_sort(local, 3 + i);
    from.first = local.first;
  }
  show_lists("local", lists);
}

// A library call sets a link, so no store shows where it then leads.
void assigned_by_a_container() {
  std::vector<Item> items(200);
  std::vector<List> lists(10);
  deal(items, lists, [](unsigned i) { return i / 20; });
  std::vector<std::vector<List>> holders(100, std::vector<List>(1));
  // plan: reinspected
  task for (unsigned i = 0; i < 100; ++i) {
    holders[i].assign(1, lists[scatter(i, 10)]);
    for (Item* item = holders[i][0].first; item != nullptr; item = item->next)
      item->value = mix(item->value, i);
  }
  show_lists("container", lists);
}

// The value that the deepest call loads is used only by the calls above it.
Word hand_up(const Word* source, Word* sink, unsigned depth) {
  if (depth == 0) return *source;
  sink[depth] = mix(sink[depth], hand_up(source, sink, depth - 1));
  return depth;
}

void dropped_result() {
  std::vector<Word> cells = counting(800);
  // plan: inspected
  task for (unsigned i = 0; i < 400; ++i) {
    hand_up(&cells[scatter(i + 7, 200) * 4 + 1], &cells[scatter(i, 200) * 4], 2);
  }
  show("result", cells);
}

}  // namespace

int main() {
  array_of_links();
  local_head();
  assigned_by_a_container();
  dropped_result();
}
