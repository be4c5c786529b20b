// Sites written by hand, and the settings to try them under.
#pragma once

#include <cstdint>
#include <string>
#include <svs/detail/loops.hpp>
#include <vector>

#include "observe.hpp"
#include "settings.hpp"

namespace svs::detail::test {

inline site make_site(plan chosen, unsigned traits, inspector inspect, outliner sketch = nullptr,
                      inspector head = nullptr, slot_mask checked = 0) {
  static constexpr slot_source slots[4] = {
      {"a", "loop.cpp", 1}, {"b", "loop.cpp", 2}, {"c", "loop.cpp", 3}, {"d", "loop.cpp", 4}};
  return {"loop.cpp", 1, chosen, traits, checked, inspect, sketch, head, slots, 4};
}

inline word address_of(const void* pointer) { return reinterpret_cast<std::uintptr_t>(pointer); }

template <class T>
void note(footprint& out, slot_index slot, mode how, const T& object) {
  out.add(slot, how, address_of(&object), sizeof object);
}

template <class T>
const T& variable(environment variables, std::size_t index) {
  return *static_cast<const T*>(variables[index]);
}

template <class T>
const T& item_as(const void* item) {
  return *static_cast<const T*>(item);
}

// `task for (int i = 0; i < count; ++i) function(i);`
template <class Function>
void task_for(site& where, environment variables, int count, Function function) {
  int i = 0;
  counted_loop<relation::less>(
      where, variables, i, [count] { return count; }, [] { return 1LL; }, task_body(function));
}

inline run_settings eager(unsigned threads) {
  run_settings chosen;
  chosen.threads = threads;
  chosen.eager = true;
  return chosen;
}

// Eager, paced, narrow and hostile runs on several numbers of threads.
inline std::vector<run_settings> all_settings() {
  std::vector<run_settings> all = {eager(1), eager(2), eager(3), eager(16), eager(2), eager(2)};
  all[4].eager = false;
  all[5].signature_bits = 64;
  for (unsigned seed = 1; seed <= 6; ++seed) {
    all.push_back(eager(1 + seed % 3));
    all.back().hostile = seed;
  }
  return all;
}

inline std::string describe(const run_settings& chosen) {
  return "threads " + std::to_string(chosen.threads) + (chosen.eager ? ", eager" : "") +
         ", signature bits " + std::to_string(chosen.signature_bits) +
         (chosen.hostile ? ", hostile " + std::to_string(*chosen.hostile) : "");
}

class random {
 public:
  explicit random(word seed) : state_(seed) {}
  word below(word bound) {
    state_ = state_ * 6364136223846793005ULL + 1442695040888963407ULL;
    return (state_ >> 24) % bound;
  }

 private:
  word state_;
};

}  // namespace svs::detail::test
