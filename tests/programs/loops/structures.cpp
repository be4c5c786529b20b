// Linked and nested structures that tasks walk and change.
#include <algorithm>
#include <bitset>
#include <list>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <unordered_map>
#include <valarray>
#include <variant>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 400;
constexpr int few = 16;

struct Link {
  Word value;
  Link* next;
};

void plain_lists() {
  std::vector<Link*> heads(few);
  // plan: inspected
  task for (int i = 0; i < n; ++i) heads[scatter(i, few)] =
      new Link{Word(i), heads[scatter(i, few)]};
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    Link** at = &heads[i % few];
    while (*at != nullptr && (*at)->value % 7 != Word(i % 7)) at = &(*at)->next;
    if (Link* found = *at) {
      *at = found->next;
      delete found;
    }
  }
  // plan: reinspected
  task for (Link*& head : heads) {
    Link* reversed = nullptr;
    while (head != nullptr) reversed = std::exchange(head, std::exchange(head->next, reversed));
    head = reversed;
  }
  Word sum = 0;
  for (Link* head : heads) {
    while (head != nullptr) sum = mix(sum, head->value), delete std::exchange(head, head->next);
  }
  show("plain lists", sum);
}

struct Tree {
  Word key;
  std::unique_ptr<Tree> left, right;
};

void insert(std::unique_ptr<Tree>& tree, Word key) {
  if (!tree) {
    tree = std::make_unique<Tree>(Tree{key, nullptr, nullptr});
  } else {
    insert(key < tree->key ? tree->left : tree->right, key);
  }
}

Word fold(const Tree* tree) {
  return tree ? mix(fold(tree->left.get()), tree->key) + fold(tree->right.get()) : 1;
}

void scale(Tree& tree) {
  tree.key *= 3;
  if (tree.left) scale(*tree.left);
  if (tree.right) scale(*tree.right);
}

void owning_trees() {
  std::vector<std::unique_ptr<Tree>> trees(few);
  std::vector<Word> out(few);
  task for (int i = 0; i < n; ++i) insert(trees[i % few], scatter(i, 1000));  // plan: reinspected
  task for (auto& tree : trees) scale(*tree);                                 // plan: inspected
  task for (int i = 0; i < few; ++i) out[i] = fold(trees[i].get());           // plan: inspected
  task for (auto& tree : trees) tree.reset();                                 // plan: reinspected
  show("owning trees", out);
}

struct Entity {
  std::string name;
  Word health = 100;
  int cell = 0;
  std::optional<int> target;
  std::variant<int, double> mood;
  std::bitset<100> seen;
};

void entities() {
  std::vector<Entity> all(n);
  std::vector<std::list<Entity*>> cells(few);
  std::vector<std::vector<Entity*>> piles(few);
  std::unordered_map<int, std::vector<int>> teams;
  std::vector<std::set<int>> visitors(few);
  for (int i = 0; i < n; ++i) cells[all[i].cell = i % few].push_back(&all[i]), teams[i % few];

  // plan: independent
  task for (Entity& each : all) {
    each.target = scatter(&each - all.data(), n);
    each.mood = each.cell % 2 == 0 ? decltype(each.mood)(1) : 2.5;
    each.seen.set(*each.target % 100);
  }
  // plan: independent
  task for (Entity& each : all) each.name = "entity " + std::to_string(*each.target);
  // plan: inspected
  task for (Entity& each : all) {
    const Word damage = std::visit([](auto mood) { return Word(mood * 2); }, each.mood);
    if (each.target)
      all[*each.target].health = mix(all[*each.target].health, damage + each.seen.count());
  }
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    for (Entity* each : cells[scatter(i, few)]) each->health = mix(each->health, i);
  }
  // plan: reinspected
  task for (Entity& each : all) {
    const int to = static_cast<int>(each.health % few);
    cells[each.cell].remove(&each);
    cells[to].push_front(&each);
    each.cell = to;
  }
  task for (Entity& each : all) piles[each.cell].push_back(&each);  // plan: inspected
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    std::vector<Entity*>& pile = piles[all[i].cell];
    pile.erase(std::find(pile.begin(), pile.end(), &all[i]));
    piles[i % few].push_back(&all[i]);
  }
  // plan: reinspected
  task for (auto& pile : piles)
      std::erase_if(pile, [](const Entity* each) { return each->health % 3 == 0; });
  // plan: inspected
  task for (auto& pile : piles) {
    std::sort(pile.begin(), pile.end(),
              [](const Entity* a, const Entity* b) { return a->health < b->health; });
  }
  task for (int i = 0; i < n; ++i) teams.at(all[i].cell).push_back(i);  // plan: reinspected
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    if (visitors[all[i].cell].insert(i % 9).second) all[i].health += 1;
  }
  Word sum = digest(visitors);
  for (int i = 0; i < few; ++i) {
    for (const Entity* each : cells[i]) sum = mix(sum, each->health + digest(each->name));
    for (const Entity* each : piles[i]) sum = mix(sum, each->health);
    sum = mix(sum, digest(teams[i]));
  }
  show("entities", sum);
}

int find(std::vector<int>& parent, int v) {
  return parent[v] == v ? v : parent[v] = find(parent, parent[v]);
}

void disjoint_sets() {
  std::vector<int> parent(n);
  std::iota(parent.begin(), parent.end(), 0);
  // plan: reinspected
  task for (int i = 0; i < n / 2; ++i) {
    int a = scatter(i, n);
    while (parent[a] != a) a = parent[a] = parent[parent[a]];
    parent[a] = std::min<int>(a, scatter(i + n, n));
  }
  task for (int i = 0; i < n; ++i) find(parent, i);  // plan: inspected
  show("disjoint sets", parent);
}

void algorithms() {
  std::vector<Word> a = counting(n * few), b(n * few);
  std::vector<std::valarray<double>> waves(n, std::valarray<double>(1.0, few));
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    const auto first = a.begin() + i * few;
    std::transform(first, first + few, b.begin() + i * few, [i](Word x) { return mix(x, i); });
    std::reverse(first, first + few);
    std::partial_sum(first, first + few, first);
    std::fill_n(first, 2, *std::max_element(first, first + few));
  }
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    const std::span<Word> row(b.data() + i * few, few);
    std::ranges::sort(row, std::greater<>());
    std::ranges::copy(row.first(3), a.begin() + i * few + 4);
  }
  task for (int i = 1; i < n; ++i) waves[i] = waves[i] * 0.5 + waves[i - 1];  // plan: inspected
  show("algorithms", mix(mix(digest(a), digest(b)), digest(waves)));
}

// Which rows a search reads is known only as it goes.
void count_reachable(const std::vector<std::vector<int>>& graph, std::vector<int>& counts) {
  // plan: inspected
  task for (int source = 0; source < n; ++source) {
    std::vector<int> pending{source};
    std::vector<bool> seen(n);
    while (!pending.empty()) {
      const int next = pending.back();
      pending.pop_back();
      for (int each : graph[next]) {
        if (!seen[each]) seen[each] = true, pending.push_back(each), ++counts[source];
      }
    }
  }
}

void searches() {
  std::vector<std::vector<int>> graph(n);
  for (int i = 0; i < n; ++i) graph[i] = {i / 2, static_cast<int>(scatter(i, i + 1))};
  std::vector<int> counts(n);
  count_reachable(graph, counts);
  show("searches", counts);
}

int main() {
  searches();
  plain_lists();
  owning_trees();
  entities();
  disjoint_sets();
  algorithms();
}
