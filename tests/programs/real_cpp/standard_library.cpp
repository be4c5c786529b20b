// Tasks that call all over the standard library. Whatever their plans, the answers must be right.
#include <algorithm>
#include <any>
#include <bit>
#include <bitset>
#include <charconv>
#include <chrono>
#include <complex>
#include <deque>
#include <filesystem>
#include <forward_list>
#include <functional>
#include <iomanip>
#include <list>
#include <map>
#include <memory>
#include <memory_resource>
#include <optional>
#include <queue>
#include <random>
#include <ranges>
#include <regex>
#include <set>
#include <sstream>
#include <string>
#include <tuple>
#include <unordered_map>
#include <valarray>
#include <variant>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 200;
constexpr int slots = 16;

// Tasks share a few objects of the type, so a missed access shows as a wrong order.
template <class State, class Update, class Read>
struct Shared {
  Shared(const char* title, const State& first, Update change, Read look)
      : name(title), states(slots, first), update(change), read(look) {}
  ~Shared() { show(name, seen); }

  void step(int i) {
    State& state = states[scatter(i, slots)];
    update(state, i);
    seen[i] = static_cast<Word>(read(state));
  }

  const char* name;
  std::vector<State> states;
  std::vector<Word> seen = std::vector<Word>(n);
  Update update;
  Read read;
};

void containers() {
  const auto all = [](const auto& range) { return digest(range); };
  Shared deque_case(
      "deque", std::deque<int>{1}, [](auto& d, int i) { d.push_front(d.back() + i); }, all);
  task for (int i = 0; i < n; ++i) deque_case.step(i);  // plan: reinspected
  Shared list_case(
      "list", std::list<int>{3, 1}, [](auto& l, int i) { l.push_back(i), l.reverse(); }, all);
  task for (int i = 0; i < n; ++i) list_case.step(i);  // plan: reinspected
  Shared forward_list_case(
      "forward_list", std::forward_list<int>{}, [](auto& l, int i) { l.push_front(i); }, all);
  task for (int i = 0; i < n; ++i) forward_list_case.step(i);  // plan: reinspected
  Shared multiset_case(
      "multiset", std::multiset<int>{}, [](auto& s, int i) { s.insert(i % 7); }, all);
  task for (int i = 0; i < n; ++i) multiset_case.step(i);  // plan: reinspected
  Shared map_case(
      "map", std::map<std::string, Word>{}, [](auto& m, int i) { m[std::to_string(i % 3)] += i; },
      [](auto& m) { return digest(std::views::values(m)); });
  task for (int i = 0; i < n; ++i) map_case.step(i);  // plan: reinspected
  Shared unordered_map_case(
      "unordered_map", std::unordered_map<int, Word>{}, [](auto& m, int i) { m[i % 3] += i; },
      [](auto& m) { return m.contains(1) ? m.at(1) : 0; });
  task for (int i = 0; i < n; ++i) unordered_map_case.step(i);  // plan: reinspected
  Shared priority_queue_case(
      "priority_queue", std::priority_queue<int>{}, [](auto& q, int i) { q.push(i * 7 % 31); },
      [](auto& q) { return q.top() + q.size(); });
  task for (int i = 0; i < n; ++i) priority_queue_case.step(i);  // plan: reinspected
  Shared valarray_case(
      "valarray", std::valarray<Word>(1, 4),
      [](auto& v, int i) { v = v.cshift(1) * 3UL + Word(i); }, [](auto& v) { return v.sum(); });
  task for (int i = 0; i < n; ++i) valarray_case.step(i);  // plan: reinspected, warning: serialized
  Shared bitset_case(
      "bitset", std::bitset<100>{}, [](auto& b, int i) { (b <<= 1).flip(i % 100); },
      [](auto& b) { return std::hash<std::bitset<100>>{}(b); });
  task for (int i = 0; i < n; ++i) bitset_case.step(i);  // plan: inspected
}

void vocabulary() {
  using Variant = std::variant<int, std::string>;
  Shared variant_case(
      "variant", Variant{}, [](auto& v, int i) { v = i % 3 ? Variant(i) : Variant("text"); },
      [](auto& v) { return std::visit([](auto& x) { return sizeof x; }, v); });
  task for (int i = 0; i < n; ++i) variant_case.step(i);  // plan: reinspected
  Shared optional_case(
      "optional", std::optional<std::tuple<int, long>>{},
      [](auto& o, int i) { o.emplace(i, o ? std::get<0>(*o) : 0); },
      [](auto& o) { return std::apply(std::plus<>{}, o.value()); });
  task for (int i = 0; i < n; ++i) optional_case.step(i);  // plan: inspected
  Shared any_case(
      "any", std::any(1), [](auto& a, int i) { a = std::any_cast<int>(a) / 2 + i; },
      [](auto& a) { return std::any_cast<int>(a); });
  task for (int i = 0; i < n; ++i) any_case.step(i);  // plan: reinspected, warning: serialized
  Shared shared_ptr_case(
      "shared_ptr", std::make_shared<Word>(1),
      [](auto& p, int i) { i % 2 ? void(*p += i) : void(p = std::make_shared<Word>(*p * 3)); },
      [](auto& p) { return *p; });
  // plan: reinspected, warning: serialized
  task for (int i = 0; i < n; ++i) shared_ptr_case.step(i);
  Shared chrono_case(
      "chrono", std::chrono::sys_days{}, [](auto& d, int i) { d += std::chrono::days(i); },
      [](auto& d) { return unsigned(std::chrono::year_month_day(d).day()); });
  task for (int i = 0; i < n; ++i) chrono_case.step(i);  // plan: inspected
}

void numbers() {
  Shared complex_case(
      "complex", std::complex<double>(1, 0), [](auto& z, int i) { z = std::sqrt(z * z + 1.0 * i); },
      [](auto& z) { return std::abs(z) * 1000; });
  task for (int i = 0; i < n; ++i) complex_case.step(i);  // plan: inspected
  Shared random_case(
      "random", std::mt19937(1), [](auto& g, int i) { g.discard(i % 3); },
      [](auto& g) {
        return std::uniform_int_distribution<>(0, 999)(g) + 100 + std::normal_distribution<>()(g);
      });
  task for (int i = 0; i < n; ++i) random_case.step(i);  // plan: reinspected
  Shared algorithms_case(
      "algorithms", counting(20),
      [](auto& v, int i) {
        std::ranges::rotate(v, v.begin() + i % 20);
        std::stable_sort(v.begin(), v.begin() + 5, std::greater<>{});
        std::partial_sum(v.begin(), v.begin() + 3, v.begin());
      },
      [](auto& v) {
        auto odd = v | std::views::filter([](Word x) { return x % 2; }) | std::views::take(4);
        Word state = std::popcount(*std::ranges::max_element(v));
        for (const Word each : odd) state = mix(state, each);
        return state;
      });
  task for (int i = 0; i < n; ++i) algorithms_case.step(i);  // plan: reinspected
}

void text() {
  const auto all = [](const std::string& s) { return digest(s); };
  Shared streams_case(
      "streams", std::string("1"),
      [](auto& s, int i) {
        long before = 0;
        std::istringstream(s) >> before;
        std::ostringstream out;
        out << std::setw(4) << (before * 3 + i) % 1000;
        s = out.str();
      },
      all);
  task for (int i = 0; i < n; ++i) streams_case.step(i);  // plan: reinspected
  Shared charconv_case(
      "charconv", std::string("1"),
      [](auto& s, int i) {
        int before = 0;
        std::from_chars(s.data(), s.data() + s.size(), before);
        char digits[16];
        s.assign(digits, std::to_chars(digits, std::end(digits), before / 2 + i).ptr);
      },
      all);
  task for (int i = 0; i < n; ++i) charconv_case.step(i);  // plan: serialized, warning: serialized
  const std::regex digit("[0-9]");
  Shared regex_case(
      "regex", std::string("a1"),
      [&](auto& s, int i) { s = std::regex_replace(s, digit, "x") + std::to_string(i); }, all);
  task for (int i = 0; i < n; ++i) regex_case.step(i);  // plan: serialized, warning: serialized
  Shared path_case(
      "path", std::filesystem::path("a"), [](auto& p, int i) { p /= std::to_string(i); },
      [](auto& p) { return digest(p.lexically_normal().native()); });
  task for (int i = 0; i < n; ++i) path_case.step(i);  // plan: serialized, warning: serialized
  Shared pmr_case(
      "pmr", std::pmr::vector<int>{}, [](auto& v, int i) { v.push_back(i); },
      [](auto& v) { return digest(v); });
  task for (int i = 0; i < n; ++i) pmr_case.step(i);  // plan: reinspected, warning: serialized
}

int main() {
  containers();
  vocabulary();
  numbers();
  text();
}
