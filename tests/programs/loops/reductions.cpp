// Integer reductions, and what only looks like one.
#include <algorithm>
#include <cstdint>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 5000;

long grand_total = 0;

struct Statistics {
  int count = 0;
  Word largest = 0;

  void add(const std::vector<Word>& values) {
    // plan: independent
    task for (Word value : values) {
      if (value % 2 == 0) ++count;
      this->largest = std::max(largest, value);
    }
  }
};

void add_up(const std::vector<Word>& values, Word& total, int* count) {
  task for (int i = 0; i < n; ++i) total += values[i], *count += 2;  // plan: independent
}

void flags(const std::vector<Word>& a) {
  bool small = true, positive = true, huge = false, seven = false;
  // plan: independent
  task for (const Word& value : a) {
    small = small && value < 4000;
    positive = value * 2 > 0 && positive;
    huge = huge || (value > 9000 && !(value & 1));
    seven = value % 1000 == 7 || seven;
  }
  // Once the flag is false, the loop reads no further.
  const std::vector<int> text{1, 2, 0};
  bool unended = true;
  // plan: serialized, warning: no-gain
  task for (int i = 0; i < n; ++i) unended = unended && text[i] != 0;
  show("flags", std::vector<int>{small, positive, huge, seven, unended});
}

void forms(const std::vector<Word>& a) {
  long sum = 5;
  int down = 0, least = 1 << 30, greatest = -1, odd = 0;
  unsigned product = 1;
  std::uint8_t narrow = 0, mask = 0xff;
  Word bits = 0, best = 0;
  bool found = false, all = true;
  // plan: independent
  task for (int i = 0; i < n; ++i) {
    const int value = static_cast<int>(a[i] % 1000);
    sum += value;
    sum = sum - 1;
    down--;
    least = std::min(value, least);
    greatest = value > greatest ? value : greatest;
    if (a[i] > best) best = a[i];
    odd ^= value;
    product *= value | 1;
    narrow += value;
    mask &= value | 0xf0;
    bits |= Word{1} << value % 61;
    if (value == 77) found = true;
    all &= value < 999;
    grand_total += value;
  }
  show("forms", std::vector<long>{sum, down, least, greatest, odd, product, narrow, mask, found,
                                  all, grand_total});
  show("wide", mix(bits, best));

  Statistics pairs;
  // plan: independent
  task for (int i = 0; i < 70; ++i) {
    // plan: independent
    task for (int j = 0; j < i; ++j) {
      pairs.count += a[i] < a[j];
      sum += j;
    }
  }
  show("nested", mix(pairs.count, sum));
}

void aliased(std::vector<Word> a) {
  Statistics statistics;
  statistics.add(a);
  Word total = 0;
  add_up(a, total, &statistics.count);
  // The total is one of the values.
  add_up(a, a[n / 2], &statistics.count);
  show("aliased", mix(mix(total, digest(a)), statistics.count + statistics.largest));
}

void look_alikes(std::vector<Word> a) {
  Word running = 0;
  task for (int i = 0; i < n; ++i) a[i] = running += a[i];  // plan: serialized, warning: no-gain
  // plan: serialized, warning: no-gain
  task for (int i = 0; i < n; ++i) {
    running += a[i];
    running *= 3;
  }
  int rounded = 0;
  // plan: serialized, warning: no-gain
  task for (int i = 0; i < n; ++i) rounded += (i % 7 - 3) * 0.6;
  double real = 0;
  task for (int i = 0; i < n; ++i) real += 1.0 / (i + 1);  // plan: serialized, warning: no-gain
  Word best = 0;
  int where = 0;
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    if (a[i] % 1009 > best) best = a[i] % 1009, where = i;
  }
  svs::reducer<Word> seen;
  // plan: inspected, warning: serialized
  task for (int i = 0; i < n; ++i) {
    seen.add(a[i]);
    if (i % 1000 == 0) a[i] = seen.value();
  }
  std::printf("look-alikes %lu %d %a %d\n", mix(running, digest(a)), rounded, real, where);
}

int main() {
  std::vector<Word> a(n);
  for (int i = 0; i < n; ++i) a[i] = scatter(i, 100000);
  flags(counting(n));
  forms(a);
  aliased(a);
  look_alikes(a);
}
