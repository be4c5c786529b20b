// Reads that the code generator or a library's model could hide.
#include <algorithm>
#include <map>
#include <memory>
#include <string>

#include "../digest.hpp"

#include <svs/keywords.hpp>

Word slowly(Word value) {
  for (int step = 0; step < 300000; ++step) value = mix(value, step);
  return value % 100 + 10;
}

// Clang builds the variable in the result's place, and GCC may not.
std::vector<Word> returned_local() {
  std::vector<Word> values(2);
  task values[0] = slowly(1);  // plan: inspected
  return values;
}

// An iterator that an algorithm returns may be used outside the algorithm's range.
Word beyond_the_range() {
  std::vector<Word> values = counting(8);
  Word past = 0, before = 0;
  task values[4] = slowly(2);                                            // plan: inspected
  task past = *std::lower_bound(values.begin(), values.begin() + 4, 9);  // plan: inspected
  task values[5] = slowly(3);                                            // plan: inspected
  before = *(std::find(values.begin() + 6, values.end(), 7) - 1);
  return mix(past, before);
}

// An element may be built from what its arguments point to, or adopt it.
Word forwarded_pointers() {
  std::vector<Word> source = counting(4);
  std::vector<std::vector<Word>> copies;
  Word* const first = source.data();
  task source[2] = slowly(4);  // plan: inspected
  copies.emplace_back(first, first + 4);

  char text[] = "text";
  const char* const start = text;
  std::map<const char*, std::string> names;
  task text[1] = static_cast<char>('a' + slowly(5) % 26);  // plan: inspected
  names.emplace("key", start);

  Word* const raw = new Word(1);
  Word seen = 0;
  std::vector<std::unique_ptr<Word>> owners;
  task seen = slowly(6) + *raw;  // plan: inspected
  owners.emplace_back(raw);
  *owners[0] = 5;
  return mix(mix(digest(copies), digest(names.begin()->second)), seen);
}

int main() {
  show("returned local", returned_local());
  show("beyond the range", beyond_the_range());
  show("forwarded pointers", forwarded_pointers());
}
