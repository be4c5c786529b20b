// Every form of loop head.
#include <array>
#include <deque>
#include <list>
#include <map>
#include <ranges>
#include <set>
#include <span>
#include <string>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 3000;

struct Node {
  Word value;
  Node* next;
};

void counted() {
  std::vector<Word> a = counting(n);
  task for (int i = 0; i < n; ++i) a[i] += i;                             // plan: independent
  task for (int i = n - 1; i >= 0; i--) a[i] *= 3;                        // plan: independent
  task for (std::size_t i = 0; i != a.size(); i += 2)++ a[i];             // plan: independent
  task for (unsigned i = n; i > 0; i -= 3) a[i - 1] ^= i;                 // plan: independent
  task for (long i = 1; n > i; i = i + 7) a[i] -= 5;                      // plan: independent
  task for (unsigned char i = 250; i != 4; ++i) a[i] += 9;                // plan: independent
  task for (int i = 5; i < 5; ++i) a[i] = 0;                              // plan: independent
  task for (int i = 0, half = n / 2; i < half; ++i) a[i] += a[i + half];  // plan: independent
  task for (Word* p = a.data(); p < a.data() + n; p += 2)* p += p[1];     // plan: independent
  task for (auto at = a.begin(); at != a.end(); ++at)* at >>= 1;          // plan: independent
  int last = 0;
  const int step = static_cast<int>(a[0] % 2) + 4;
  task for (last = 1; last <= 1000; last += step) a[last] += 1;  // plan: independent
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    if (i % 3 == 0) continue;
    a[i] = mix(a[i], 1);
  }
  show("counted", mix(digest(a), last));
}

void stepped() {
  std::vector<Word> a = counting(n);
  task for (int i = 1; i < n; i *= 2) a[i] += a[i / 2];       // plan: inspected
  task for (int i = 0; i * i < n; ++i) a[i * i] += 2;         // plan: inspected
  task for (double x = 0; x < 50; x += 0.25) a[int(x)] *= 3;  // plan: inspected
  std::vector<Node> nodes(n);
  for (int i = 0; i < n; ++i) nodes[i] = {a[i], i + 1 < n ? &nodes[i + 1] : nullptr};
  task for (Node* at = nodes.data(); at; at = at->next) at->value *= 5;  // plan: inspected
  // Tasks cut the list that the head follows.
  // plan: reinspected
  task for (Node* at = nodes.data(); at; at = at->next) {
    if (at->next && at->value % 3 == 0) at->next = at->next->next;
    a[at - nodes.data()] = at->value;
  }
  show("stepped", a);
}

void ranges() {
  std::vector<Word> a = counting(n);
  Word fixed[64] = {};
  std::list<Word> list(a.begin(), a.end());
  std::deque<Word> deque(a.begin(), a.end());
  std::map<int, Word> map;
  for (int i = 0; i < 500; ++i) map[i * 3] = i;
  const std::set<int> keys{3, 17, 40, 900};

  task for (Word& x : a) x *= 7;                                        // plan: independent
  task for (Word& x : fixed) x += 2;                                    // plan: independent
  task for (Word& x : std::span(a).subspan(10, 100)) x += 1;            // plan: independent
  task for (int i : {4, 8, 4, 15}) a[i] = mix(a[i], i);                 // plan: inspected
  task for (int i : std::views::iota(0, n)) a[i] += i;                  // plan: inspected
  task for (Word& x : list) x = mix(x, 3);                              // plan: inspected
  task for (Word& x : deque) x = mix(x, 4);                             // plan: inspected
  task for (auto& [key, value] : map) value += a[key];                  // plan: inspected
  task for (int key : keys) a[key] += 1;                                // plan: inspected
  task for (auto shift = 2; Word x : counting(50)) fixed[x] <<= shift;  // plan: inspected
  task for (Word& x : a | std::views::reverse) x ^= 1;                  // plan: inspected
  show("ranges", mix(mix(digest(a), digest(fixed)), mix(digest(list), digest(deque))));
  show("map", map | std::views::values);
}

// The loop's course is changed by its own tasks.
void moving() {
  std::vector<Word> queue{1};
  // plan: reinspected
  task for (std::size_t i = 0; i < queue.size(); ++i) {
    if (queue[i] < 300) queue.push_back(queue[i] * 2), queue.push_back(queue[i] * 2 + 1);
  }
  show("growing", queue);

  std::vector<Word> a = counting(n);
  int limit = n;
  // plan: inspected
  task for (int i = 0; i < limit; ++i) {
    a[i] += 1;
    if (i == 700) limit = 900;
  }
  int stride = 1;
  // plan: inspected
  task for (int i = 0; i < n; i += stride) {
    a[i] += 3;
    if (i == 500) stride = 7;
  }
  // plan: serialized, warning: serialized
  task for (int i = 0; i < n; ++i) {
    if (a[i] % 5 == 0) ++i;
    a[i % n] *= 2;
  }
  // plan: serialized, warning: serialized
  task for (int i = 0, j = n - 1; i < j; ++i, --j) std::swap(a[i], a[j]);
  show("moving", a);
}

int main() {
  counted();
  stepped();
  ranges();
  moving();
}
