// Reachable sets stay right while objects are copied, moved, destroyed and made again in place.
// env: SVS_DOMAIN_SIZE=2
#include <memory>

#include "nodes.hpp"

#include <svs/keywords.hpp>

namespace {

// The lists are long, so their signatures stand in for the walks.
void stir(const std::vector<List>& lists) {
  // plan: inspected
  task for (unsigned i = 0; i < 60; ++i) {
    for (Item* item = lists[scatter(i, lists.size())].first; item != nullptr; item = item->next)
      item->value = mix(item->value, i);
  }
}

void copies_and_moves() {
  std::vector<Item> items(800);
  std::vector<List> lists(8);
  deal(items, lists, [](unsigned i) { return i / 100; });
  stir(lists);
  // The copies share their items with the originals, and the vector moves them all.
  for (unsigned i = 0; i < 8; i += 2) lists.push_back(lists[i]);
  stir(lists);
  // This one's link now leads into another list.
  items[350] = items[190];
  stir(lists);
  std::swap(items[650], items[770]);
  stir(lists);
  show_lists("copied", lists);
}

void made_again() {
  std::vector<Item> items(800);
  std::vector<List> lists(8);
  deal(items, lists, [](unsigned i) { return i / 100; });
  stir(lists);
  // No link that leads here changes, and no destructor runs.
  std::construct_at(&items[520], items[90]);
  stir(lists);
  std::destroy_at(&items[720]);
  std::construct_at(&items[720])->next = &items[290];
  stir(lists);
  show_lists("made again", lists);
}

// The tasks stop at a marked item. Its link leads to memory that the system has taken back.
void dangling() {
  std::vector<Item> items(400);
  std::vector<List> lists(8);
  {
    std::vector<Item> gone(1 << 16);
    for (unsigned i = 0; i < 8; ++i) lists[i].first = &gone[i * 5000];
    deal(items, lists, [](unsigned i) { return i % 8; });
  }
  for (unsigned i = 0; i < 400; ++i) items[i].value = i < 8 ? 0 : 1 + i;
  // plan: reinspected
  task for (unsigned i = 0; i < 100; ++i) {
    for (Item* item = lists[scatter(i, 8)].first; item->value != 0; item = item->next) {
      item->value = mix(item->value, i) | 1;
      if (item->next->value != 0) item->next->value = mix(item->next->value, item->value) | 1;
    }
  }
  Word sum = 0;
  for (const Item& item : items) sum = mix(sum, item.value);
  show("dangling", sum);
}

}  // namespace

int main() {
  copies_and_moves();
  made_again();
  dangling();
}
