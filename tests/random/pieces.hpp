// The types and functions that random programs use. Every operation is defined for any arguments
// that the generator gives it, so a generated program has one meaning.
#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <span>
#include <stdexcept>

#include <svs/link.hpp>

#include "../programs/digest.hpp"

inline void stir(Word& cell, Word by) { cell = mix(cell, by); }

inline void stir_all(std::span<Word> cells, Word by) {
  for (Word& each : cells) stir(each, by);
}

template <class T>
void stir_as(Word* cells, Word by) {
  for (Word i = 0; i < sizeof(T); ++i) stir(cells[i], T(by));
}

// The analysis cannot see through it.
inline void (*opaque_stir)(Word*, Word, Word) = [](Word* cells, Word count, Word by) {
  stir_all({cells, count}, by);
};

inline Word& either(Word choice, Word& first, Word& second) {
  return choice % 2 == 0 ? first : second;
}

inline Word sum_of(std::vector<Word>::const_iterator first, long count) {
  return std::accumulate(first, first + count, Word{0});
}

inline unsigned char* bytes_of(void* object) { return static_cast<unsigned char*>(object); }

inline Word load_unaligned(const unsigned char* bytes) {
  Word value = 0;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

inline char letter(Word value) { return static_cast<char>('a' + value % 26); }

// Gives other threads the time to overtake.
inline Word dawdle(Word value) {
  for (Word step = value % 4 * 50; step > 0; --step) value = mix(value, step);
  return value;
}

// Loses an add if two tasks overlap in it.
inline void add_slowly(Word& cell, Word value) {
  const Word before = cell;
  cell = before + dawdle(value);
}

inline Word checked(Word value) {
  if (value % 5 == 0) throw std::range_error("a multiple of five");
  return value;
}

struct Escape {
  Word place;
  Word value;

  [[nodiscard]] Word result(const std::vector<Word>& seen) const {
    return mix(digest(std::span(seen).first(place)), value);
  }
};

struct Note {
  Word* log;
  Word value;
  ~Note() { stir(*log, value); }
};

struct Cursor {
  Word* at;
};

struct Node {
  Word value = 0;
  Word extra = 0;
  Node* next = nullptr;
  Node* left = nullptr;
  Node* right = nullptr;
};

inline Word sum_list(const Node* node) {
  Word sum = 0;
  for (; node != nullptr; node = node->next) sum = sum * 3 + node->value;
  return sum;
}

inline Node* last_of(Node* node) { return node->next != nullptr ? last_of(node->next) : node; }

inline Word sum_tree(const Node* node) {
  return node == nullptr ? 1 : sum_tree(node->left) * 3 + node->value + sum_tree(node->right);
}

inline void stir_tree(Node* node, Word by) {
  if (node == nullptr) return;
  stir_tree(node->left, by + 1);
  stir(node->value, by);
  stir_tree(node->right, by + 2);
}

struct Linked : svs::object {
  Word value = 1;
  svs::link<Linked> next{this};
};

inline Linked& hop(Linked& from, Word steps) {
  Linked* at = &from;
  for (; steps > 0 && at->next != nullptr; --steps) at = at->next;
  return *at;
}

inline Word sum_links(const Linked& from) {
  return from.value + (from.next != nullptr ? 3 * sum_links(*from.next) : 0);
}

struct Tool {
  virtual ~Tool() = default;
  virtual Word& target() { return state; }
  virtual void apply(Word by) { stir(target(), by); }
  Word state = 2;
};

struct Remote : Tool {
  explicit Remote(Word* cell) : far(cell) {}
  Word& target() override { return *far; }
  Word* far;
};

struct Mirror final : Remote {
  using Remote::Remote;
  void apply(Word by) override { stir(state, *far + by), stir(*far, state); }
};

inline std::unique_ptr<Tool> make_tool(Word kind, Word* cell) {
  if (kind % 3 == 0) return std::make_unique<Tool>();
  return kind % 3 == 1 ? std::make_unique<Remote>(cell) : std::make_unique<Mirror>(cell);
}

class Account {
 public:
  Word& balance() { return balance_; }
  [[nodiscard]] Word audit() const { return balance_ + digest(history_); }

  void pay(Account& to, Word amount) {
    balance_ -= amount;
    to.history_.push_back(to.balance_ += amount);
  }

 private:
  Word balance_ = 100;
  std::vector<Word> history_;
};

struct Record {
  Word whole;
  unsigned low : 3;
  unsigned high : 9;
  unsigned short small;
  Word parts[3];
  Word last;
};

inline Word Record::* member(Word choice) {
  return choice % 2 == 0 ? &Record::whole : &Record::last;
}

// By value, so that the call copies it.
inline Word total_of(Record record) {
  return mix(record.whole + record.low + record.high + record.small, digest(record.parts)) +
         record.last;
}
