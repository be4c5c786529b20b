// Lists and trees of svs::links, for the programs of this folder.
#pragma once

#include <algorithm>
#include <svs/link.hpp>

#include "../digest.hpp"

struct Item : svs::object {
  svs::link<Item> next{this};
  Word value = 0;
};

struct List : svs::object {
  svs::link<Item> first{this};

  void push(Item& item) {
    item.next = first;
    first = &item;
  }
  [[nodiscard]] Word state() const {
    Word sum = 0;
    for (const Item* item = first; item != nullptr; item = item->next) sum = mix(sum, item->value);
    return sum;
  }
};

// Item i goes to list `list_of(i)`.
template <class ListOf>
void deal(std::vector<Item>& items, std::vector<List>& lists, ListOf list_of) {
  for (unsigned i = 0; i < items.size(); ++i) {
    items[i].value = scatter(i, 1000);
    lists[list_of(i)].push(items[i]);
  }
}

inline void show_lists(const char* name, const std::vector<List>& lists) {
  Word sum = 0;
  for (const List& list : lists) sum = mix(sum, list.state());
  show(name, sum);
}

// It follows links that it has just assigned, so no inspector can repeat its walk.
inline void insertion_sort(List& list, Word modulus) {
  Item* rest = list.first;
  list.first = nullptr;
  while (rest != nullptr) {
    Item* item = rest;
    rest = rest->next;
    svs::link<Item>* at = &list.first;
    while (*at != nullptr && (*at)->value % modulus < item->value % modulus) at = &(*at)->next;
    item->next = *at;
    *at = item;
    item->value = mix(item->value, modulus) % 100'000;
  }
}

struct Branch : svs::object {
  svs::link<Branch> left{this}, right{this};
  Word key = 0;
  int height = 1;
};

inline int height_of(const Branch* tree) { return tree != nullptr ? tree->height : 0; }

inline Branch* measured(Branch* tree) {
  tree->height = 1 + std::max(height_of(tree->left), height_of(tree->right));
  return tree;
}

inline Branch* turn_right(Branch* tree) {
  Branch* top = tree->left;
  tree->left = top->right;
  top->right = measured(tree);
  return measured(top);
}

inline Branch* turn_left(Branch* tree) {
  Branch* top = tree->right;
  tree->right = top->left;
  top->left = measured(tree);
  return measured(top);
}

// An AVL tree.
inline Branch* insert(Branch* tree, Branch* leaf) {
  if (tree == nullptr) return leaf;
  if (leaf->key < tree->key) {
    tree->left = insert(tree->left, leaf);
  } else {
    tree->right = insert(tree->right, leaf);
  }
  const int lean = height_of(tree->left) - height_of(tree->right);
  if (lean > 1) {
    if (height_of(tree->left->left) < height_of(tree->left->right))
      tree->left = turn_left(tree->left);
    return turn_right(tree);
  }
  if (lean < -1) {
    if (height_of(tree->right->right) < height_of(tree->right->left))
      tree->right = turn_right(tree->right);
    return turn_left(tree);
  }
  return measured(tree);
}

inline Word state_of(const Branch* tree) {
  if (tree == nullptr) return 1;
  return mix(mix(state_of(tree->left), tree->key + tree->height), state_of(tree->right));
}

inline void destroy(Branch* tree) {
  if (tree == nullptr) return;
  destroy(tree->left);
  destroy(tree->right);
  delete tree;
}
