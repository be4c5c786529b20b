// What the test programs print their results with.
#pragma once

#include <cstdio>
#include <numeric>
#include <type_traits>
#include <vector>

using Word = unsigned long;

// Does not commute, so a result shows the order of the updates.
constexpr Word mix(Word state, Word value) { return state * 31 + value + (state >> 17); }

constexpr unsigned scatter(unsigned index, unsigned range) {
  return (index * 2654435761U >> 7) % range;
}

template <class Range>
Word digest(const Range& range) {
  Word state = 0;
  for (const auto& each : range) {
    if constexpr (std::is_floating_point_v<std::remove_cvref_t<decltype(each)>>) {
      state = mix(state, static_cast<Word>(static_cast<long>(each * 1024)));
    } else if constexpr (requires { static_cast<Word>(each); }) {
      state = mix(state, static_cast<Word>(each));
    } else {
      state = mix(state, digest(each));
    }
  }
  return state;
}

inline void show(const char* name, Word value) { std::printf("%s %lu\n", name, value); }

template <class Range>
  requires(!std::is_arithmetic_v<Range>)
void show(const char* name, const Range& range) {
  show(name, digest(range));
}

template <class T = Word>
std::vector<T> counting(int size) {
  std::vector<T> values(size);
  std::iota(values.begin(), values.end(), T{1});
  return values;
}
