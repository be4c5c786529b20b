// The state that random programs work on, and how their cases are run.
#pragma once

#include <array>
#include <bit>
#include <cstdlib>
#include <deque>
#include <list>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>

#include "pieces.hpp"

constexpr Word size = 64;
constexpr Word wide_size = 4096;

inline Word global_cells[size];
inline Word wide_cells[wide_size];

// The numbers below `count`, out of order.
inline std::vector<Word> shuffled(Word count) {
  std::vector<Word> numbers(count);
  for (Word i = 0; i < count; ++i) numbers[i] = i * 37 % count;
  return numbers;
}

inline const std::vector<std::vector<int>> ring = [] {
  std::vector<std::vector<int>> next(size);
  for (int v = 0; v < int(size); ++v) next[v] = {(v + 1) % int(size), (v + 63) % int(size)};
  return next;
}();

struct World {
  World() {
    std::fill_n(global_cells, size, 5);
    std::memset(wide_cells, 0, sizeof wide_cells);
    for (Word i = 0; i < size; ++i) {
      where[i] = scatter(i, size);
      pointers[i] = i % 3 == 0 ? &b[scatter(i, size)] : i % 3 == 1 ? &fixed[i] : &nodes[i].extra;
      if (i % 8 != 7) nodes[i].next = &nodes[i + 1];
      if (i % 4 != 3) linked[i].next = &linked[i + 1];
      if (2 * i + 2 < size) nodes[i].left = &nodes[2 * i + 1], nodes[i].right = &nodes[2 * i + 2];
      boxes[i] = std::make_unique<Word>(i);
      shares[i] = i % 4 == 3 ? shares[i / 2] : std::make_shared<Word>(i);
      tools[i] = make_tool(i, &a[scatter(i, size)]);
      table[i] = hashed[i] = ranks[i] = i;
    }
  }

  Word& cell(Word index) { return a[index % size]; }

  [[nodiscard]] Word state() const {
    Word sum = 0;
    for (const Word each :
         {total, digest(a), digest(b), digest(where), digest(fixed), digest(rows), digest(texts),
          digest(bits), digest(queues), digest(lists), digest(members), digest(global_cells)})
      sum = mix(sum, each);
    const Word* const wide_data = wide.data();
    for (Word i = 0; i < wide_size; ++i) sum += (wide_data[i] + wide_cells[i]) * (2 * i + 1);
    for (Word i = 0; i < size; ++i) {
      for (const Word each :
           {nodes[i].extra, sum_list(&nodes[i]), sum_links(linked[i]), *boxes[i], *shares[i],
            *pointers[i], maybe[i].value_or(1), tools[i]->target(), accounts[i].audit(),
            total_of(records[i]), pairs[i].first, pairs[i].second})
        sum = mix(sum, each);
    }
    for (const auto& [key, value] : table) sum = mix(sum, key + value);
    for (const auto& [key, value] : ranks) sum = mix(sum, value);
    for (const auto& [key, value] : hashed) sum += mix(value, key);
    return sum;
  }

  std::vector<Word> a = counting(size), b = counting(size);
  std::vector<Word> wide = std::vector<Word>(wide_size);
  std::vector<unsigned> where = std::vector<unsigned>(size);
  std::array<Word, size> fixed{};
  std::vector<std::vector<Word>> rows{size, counting(4)};
  std::vector<std::string> texts{size, "abcdefghijklmn"};
  std::vector<bool> bits = std::vector<bool>(size);
  std::vector<std::deque<Word>> queues{size, std::deque<Word>(2)};
  std::vector<std::list<Word>> lists{size, std::list<Word>(2)};
  std::vector<Node> nodes{size};
  std::vector<Linked> linked{size};
  std::vector<Word*> pointers{size};
  std::vector<std::unique_ptr<Word>> boxes{size};
  std::vector<std::shared_ptr<Word>> shares{size};
  std::vector<std::unique_ptr<Tool>> tools{size};
  std::array<std::optional<Word>, size> maybe{};
  std::vector<Account> accounts{size};
  std::array<Record, size> records{};
  std::vector<std::pair<Word, Word>> pairs{size};
  std::map<Word, Word> table, ranks;
  std::unordered_map<Word, Word> hashed;
  std::set<Word> members;
  Word total = 0;
};

class Listing {
 public:
  using Case = Word (*)(World&, std::vector<Word>& alias, Word* raw);

  Listing(int number, std::initializer_list<Case> instances) {
    for (const Case each : instances) all().emplace_back(number, each);
  }

  // Each case runs with several meanings of its aliases. Its heading is out before it can crash.
  // `only` is the number of one case, or null.
  static void run_all(const char* only) {
    for (const auto& [number, function] : all()) {
      if (only != nullptr && std::atoi(only) != number) continue;
      std::printf("case %d\n", number);
      std::fflush(stdout);
      for (int aliasing = 0; aliasing < 3; ++aliasing) {
        World w;
        Word* const raw[] = {w.b.data(), w.a.data(), number % 2 ? w.fixed.data() : global_cells};
        show("result", function(w, aliasing == 0 ? w.b : w.a, raw[aliasing]));
      }
    }
  }

 private:
  static std::vector<std::pair<int, Case>>& all() {
    static std::vector<std::pair<int, Case>> cases;
    return cases;
  }
};
