// The standard containers, strings, algorithms and streams inside tasks.
#include <algorithm>
#include <deque>
#include <iostream>
#include <list>
#include <map>
#include <queue>
#include <set>
#include <sstream>
#include <stdexcept>
#include <string>
#include <unordered_map>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 600;
constexpr int few = 24;

struct Entry {
  Entry(int number, std::string label) : id(number), name(std::move(label)) {}
  bool operator<(const Entry& other) const { return name < other.name; }
  int id;
  std::string name;
};

void growth() {
  std::vector<std::vector<Word>> buckets(few);
  std::vector<std::string> names(few);
  std::vector<std::map<int, Word>> maps(few);
  std::vector<std::unordered_map<std::string, Word>> tables(few);
  std::vector<std::deque<Word>> queues(few);
  std::vector<std::list<Word>> lists(few);
  std::vector<std::vector<Entry>> entries(few);

  task for (int i = 0; i < n; ++i) buckets[scatter(i, few)].push_back(i);  // plan: inspected
  // plan: inspected
  task for (int i = 0; i < n; ++i) names[scatter(i, few)] += std::to_string(i) + ",";
  task for (int i = 0; i < n; ++i) maps[scatter(i, few)][i % 7] += i;          // plan: inspected
  task for (int i = 0; i < n; ++i)++ tables[scatter(i, few)][names[i % few]];  // plan: inspected
  task for (int i = 0; i < n; ++i) queues[scatter(i, few)].push_front(i);      // plan: inspected
  task for (int i = 0; i < n; ++i) lists[scatter(i, few)].emplace_back(i);     // plan: inspected
  // plan: inspected
  task for (int i = 0; i < n; ++i) entries[scatter(i, few)].emplace_back(i, names[i % few]);
  task for (auto& each : entries) std::stable_sort(each.begin(), each.end());  // plan: inspected
  // plan: independent
  task for (int i = 0; i < few; ++i) buckets[i].resize(buckets[i].size() + 3, i);
  // plan: inspected
  task for (int i = 0; i < n; ++i) std::swap(buckets[scatter(i, few)], buckets[i % few]);
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    std::vector<Word>& bucket = buckets[scatter(i, few)];
    bucket.push_back(bucket.back() + i);
    bucket[i % bucket.size()] ^= i;
  }
  Word sum = mix(mix(digest(buckets), digest(names)), mix(digest(queues), digest(lists)));
  for (int i = 0; i < few; ++i) {
    for (const auto& [key, value] : maps[i]) sum = mix(sum, key + value);
    for (const Entry& each : entries[i]) sum = mix(sum, each.id);
    sum = mix(sum, tables[i][names[i]]);
  }
  show("growth", sum);
}

// Pointers into a container meet the operations on the whole of it.
void inner_pointers() {
  std::vector<std::map<int, Word>> maps(few);
  std::vector<std::vector<Word>> rows(few, counting(8));
  std::vector<Word*> pointers;
  for (int i = 0; i < few; ++i) {
    rows[i].reserve(n);
    pointers.insert(pointers.end(), {&maps[i][0], &rows[i][1]});
  }
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    Word* pointer = pointers[scatter(i, few * 2)];
    if (i % 3 == 0) *pointer = mix(*pointer, i);
    if (i % 3 == 1) maps[i % few][i % 2] *= 3;
    if (i % 3 == 2) rows[i % few].insert(rows[i % few].begin(), i);
  }
  Word sum = digest(rows);
  for (auto& each : maps) sum = mix(sum, each[0] + each[1]);
  show("inner pointers", sum);
}

void lookups() {
  std::map<int, Word> map;
  std::map<std::string, Word> by_name;
  std::unordered_map<int, Word> table;
  for (int i = 0; i < few; ++i) map[i] = table[i] = by_name[std::to_string(i)] = i;
  const std::vector<std::string> names{"1", "12", "7", "20"};
  const std::vector<Word> sorted = counting(n);
  std::vector<Word> out(n);

  // plan: reinspected
  task for (int i = 0; i < n; ++i) out[i] =
      map.at(i % few) + table.count(i) + by_name.count(names[i % 4]);
  task for (int i = 0; i < n; ++i) map.at(i % few) = mix(map.at(i % few), i);  // plan: inspected
  task for (int i = 0; i < n; ++i) table.find(i % few)->second += out[i];      // plan: inspected
  task for (int i = 0; i < n; ++i) by_name.at(names[i % 4]) *= 3;              // plan: reinspected
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    Word& bin = out[std::lower_bound(sorted.begin(), sorted.end(), scatter(i, n)) - sorted.begin()];
    bin = mix(bin, i);
  }
  for (int i = 0; i < few; ++i) out.push_back(map[i] + table[i] + by_name[std::to_string(i)]);
  show("lookups", out);
}

void scratch() {
  const std::vector<Word> keys = counting(n);
  const std::string text = "the quick brown fox jumps over the lazy dog";
  std::vector<Word> out(n);
  std::vector<std::string> lines(n);
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    std::vector<int> order(16);
    std::iota(order.begin(), order.end(), i % 100);
    std::sort(order.begin(), order.end(),
              [&](int a, int b) { return keys[a] % 5 * n + a < keys[b] % 5 * n + b; });
    const std::set<int> seen(order.begin(), order.end());
    out[i] = digest(order) + digest(seen);
  }
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    std::priority_queue<std::pair<Word, int>, std::vector<std::pair<Word, int>>, std::greater<>>
        best;
    std::queue<int> pending;
    std::unordered_map<int, int> counts;
    for (int k = 0; k < 9; ++k) best.emplace(keys[scatter(i + k, n)], k), pending.push(k);
    for (; !best.empty(); best.pop(), pending.pop())
      counts[best.top().second % 3] += pending.front();
    for (const auto& [key, count] : counts) out[i] += key * count;
  }
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    std::ostringstream line;
    line << text.substr(i % 20, 5) << ' ' << i * 0.5 << std::endl;
    char number[16];
    std::snprintf(number, sizeof number, "%d%s", i, "!");
    lines[i] = line.str() + number;
  }
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    std::istringstream words(text);
    for (std::string word; words >> word;)
      out[i] += word.find('o') + std::stoi("1" + std::to_string(i));
  }
  show("scratch", mix(digest(out), digest(lines)));
}

void output_and_exceptions() {
  std::vector<Word> a = counting(n);
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    a[i] = mix(a[i], i);
    if (i % 100 == 0) std::cout << "stream " << a[i] << '\n' << std::flush;
    if (i % 150 == 0) std::printf("print %d\n", i);
  }
  std::vector<int> failures(few);
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    try {
      if (a.at(i * 2) % 7 == 0) throw std::runtime_error("seventh");
    } catch (const std::exception& error) {
      failures[i % few] = failures[i % few] % 1000 * 3 + (error.what()[0] == 's');
    }
  }
  try {
    // plan: inspected
    task for (int i = 0; i < n; ++i) {
      if (a[i] % 97 == 96) throw std::out_of_range("item " + std::to_string(i));
      if (i % 50 == 0) std::printf("before %d\n", i);
    }
  } catch (const std::out_of_range& error) {
    std::printf("caught %s\n", error.what());
  }
  show("failures", failures);
}

int main() {
  growth();
  inner_pointers();
  lookups();
  scratch();
  output_and_exceptions();
}
