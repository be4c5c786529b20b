// The state that random programs work on, and the functions that they call. Every operation is
// defined for any arguments, so a generated program has one meaning.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>

#include "../programs/digest.hpp"

constexpr Word size = 64;

struct Node {
  Word value = 0;
  Word extra = 0;
  Node* next = nullptr;
  Node* left = nullptr;
  Node* right = nullptr;
};

struct Note {
  Word* log;
  Word value;
  ~Note() { *log = mix(*log, value); }
};

inline Word global_cells[size];

struct World {
  World() {
    std::fill_n(global_cells, size, 5);
    for (Word i = 0; i < size; ++i) {
      where[i] = scatter(i, size);
      pointers[i] = i % 3 == 0 ? &b[scatter(i, size)] : i % 3 == 1 ? &fixed[i] : &nodes[i].extra;
      if (i % 8 != 7) nodes[i].next = &nodes[i + 1];
      if (2 * i + 2 < size) nodes[i].left = &nodes[2 * i + 1], nodes[i].right = &nodes[2 * i + 2];
      boxes[i] = std::make_unique<Word>(i);
      table[i] = i;
    }
  }

  Word& cell(Word index) { return a[index % size]; }

  [[nodiscard]] Word state() const {
    Word sum = mix(mix(digest(a), digest(b)), mix(digest(where), digest(fixed)));
    sum = mix(mix(sum, digest(rows)), mix(digest(texts), digest(bits)));
    for (const Node& each : nodes) sum = mix(sum, each.value + each.extra);
    for (const auto& each : boxes) sum = mix(sum, *each);
    for (const auto& [key, value] : table) sum = mix(sum, key + value);
    return mix(mix(sum, total), digest(global_cells));
  }

  std::vector<Word> a = counting(size), b = counting(size);
  std::vector<unsigned> where = std::vector<unsigned>(size);
  std::array<Word, size> fixed{};
  std::vector<std::vector<Word>> rows{8, counting(4)};
  std::vector<std::string> texts{8};
  std::vector<bool> bits = std::vector<bool>(size);
  std::vector<Node> nodes{size};
  std::vector<Word*> pointers{size};
  std::vector<std::unique_ptr<Word>> boxes{size};
  std::map<Word, Word> table;
  Word total = 0;
};

inline void stir(Word& cell, Word by) { cell = mix(cell, by); }

inline Word& either(Word choice, Word& first, Word& second) {
  return choice % 2 == 0 ? first : second;
}

inline void stir_all(std::span<Word> cells, Word by) {
  for (Word& each : cells) stir(each, by);
}

inline void stir_tree(Node* node, Word by) {
  if (node == nullptr) return;
  stir_tree(node->left, by + 1);
  stir(node->value, by);
  stir_tree(node->right, by + 2);
}

inline Word sum_list(const Node* node) {
  Word sum = 0;
  for (; node != nullptr; node = node->next) sum += node->value;
  return sum;
}

// Gives other threads the time to overtake.
inline Word dawdle(Word value) {
  for (Word step = value % 4 * 150; step > 0; --step) value = mix(value, step);
  return value;
}

inline Word checked(Word value) {
  if (value % 5 == 0) throw std::range_error("a multiple of five");
  return value;
}
