// Tasks whose walks depend on their own assignments. With plain pointers each would run alone.
// env: SVS_DOMAIN_SIZE=1
// env: SVS_DOMAIN_SIZE=3 SVS_SIGNATURE_BITS=1
#include <array>

#include "nodes.hpp"

#include <svs/keywords.hpp>

namespace {

void sort_lists() {
  std::vector<Item> items(2000);
  std::vector<List> lists(50);
  deal(items, lists, [](unsigned i) { return scatter(i, 50); });
  // plan: reinspected
  task for (unsigned i = 0; i < 300; ++i) insertion_sort(lists[scatter(i, 50)], 5 + i);
  show_lists("sorted", lists);
}

// Each task changes what later ones reach.
void join_and_split() {
  std::vector<Item> items(600);
  std::vector<List> lists(40);
  deal(items, lists, [](unsigned i) { return i / 15; });
  // plan: reinspected
  task for (unsigned i = 0; i < 500; ++i) {
    List& from = lists[scatter(i, 40)];
    List& to = lists[scatter(i + 7000, 40)];
    for (unsigned moves = 0; moves < 5 && from.first != nullptr; ++moves) {
      Item& item = *from.first;
      from.first = item.next;
      to.push(item);
    }
    insertion_sort(to, 3 + i % 50);
  }
  show_lists("joined", lists);
}

void grow_trees() {
  struct Root : svs::object {
    svs::link<Branch> top{this};
  };
  std::vector<Root> roots(32);
  std::vector<Branch> spare(1000);
  // plan: reinspected
  task for (unsigned i = 0; i < 1000; ++i) {
    spare[i].key = scatter(i, 5000);
    Root& root = roots[scatter(i, 32)];
    root.top = insert(root.top, &spare[i]);
  }
  for (const Root& root : roots) show("tree", state_of(root.top));

  std::vector<Root> owners(16);
  // plan: reinspected
  task for (unsigned i = 0; i < 800; ++i) {
    Root& root = owners[scatter(i, 16)];
    if (i % 37 == 0) {
      destroy(root.top);
      root.top = nullptr;
    }
    auto* leaf = new Branch;
    leaf->key = scatter(i, 999);
    root.top = insert(root.top, leaf);
  }
  for (const Root& root : owners) {
    show("owned", state_of(root.top));
    destroy(root.top);
  }
}

struct Fan : svs::object {
  svs::link<Fan> child[3]{svs::link<Fan>(this), svs::link<Fan>(this), svs::link<Fan>(this)};
  Word visits = 0;
};

// The path depends on counts that the task has just changed. There are cycles and shared children.
void wander() {
  std::vector<Fan> fans(600);
  for (unsigned i = 0; i < 600; ++i) {
    for (unsigned k = 0; k < 3; ++k) fans[i].child[k] = &fans[i / 20 * 20 + scatter(i * 3 + k, 20)];
  }
  for (unsigned i = 0; i < 600; i += 100) fans[i].child[0] = &fans[i + 25];
  // plan: reinspected
  task for (unsigned i = 0; i < 400; ++i) {
    Fan* at = &fans[scatter(i, 600)];
    for (unsigned step = 0; step < 200; ++step) {
      at->visits = mix(at->visits, i);
      at = at->child[at->visits % 3];
    }
  }
  Word sum = 0;
  for (const Fan& fan : fans) sum = mix(sum, fan.visits);
  show("visits", sum);
}

void statements() {
  std::vector<Item> items(900);
  std::vector<List> lists(9);
  deal(items, lists, [](unsigned i) { return i % 9; });
  for (unsigned i = 0; i < 200; ++i) {
    List& list = lists[scatter(i, 9)];
    // plan: reinspected
    task insertion_sort(list, 7 + i);
    // plan: inspected
    task items[scatter(i, 900)].value += i;
    if (i % 16 != 0) continue;
    Item& moved = *list.first;
    list.first = moved.next;
    lists[i % 9].push(moved);
  }
  show_lists("statements", lists);
}

}  // namespace

int main() {
  sort_lists();
  join_and_split();
  grow_trees();
  wander();
  statements();
}
