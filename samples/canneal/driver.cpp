#include <numeric>
#include <unordered_map>

#include "canneal.hpp"
#include "common/line_reader.hpp"

namespace {

constexpr int longest_side = 8192;

struct netlist {
  int width = 0, height = 0;
  std::vector<std::pair<int, int>> wires;
};

// After "ELEMENTS WIDTH HEIGHT", each line is "NAME TYPE INPUT... END".
netlist read_netlist(const std::string& path) {
  sample::line_reader reader(path);
  if (!reader.next_line()) reader.fail("the file is empty");
  const long long count = reader.integer("the number of elements", 1, 1'000'000'000);
  netlist n;
  n.width = static_cast<int>(reader.integer("the width of the chip", 1, longest_side));
  n.height = static_cast<int>(reader.integer("the height of the chip", 1, longest_side));
  reader.expect_line_end();
  if (count > n.width * n.height) reader.fail("the elements do not fit on the chip");

  std::unordered_map<std::string, int> numbers;
  std::vector<bool> defined;
  const auto number_of = [&](std::string_view name) {
    const auto [entry, added] = numbers.emplace(name, static_cast<int>(numbers.size()));
    if (added) defined.push_back(false);
    if (entry->second >= count)
      reader.fail(sample::quote(name) + " is one element more than the first line announces");
    return entry->second;
  };
  long long lines = 0;
  for (; reader.next_line(); ++lines) {
    const std::string_view name = reader.word("the name of an element");
    const int element = number_of(name);
    if (defined[element]) reader.fail(sample::quote(name) + " is defined twice");
    defined[element] = true;
    reader.integer("the type of the element", 0, 1'000'000'000);
    // Not accept(), which ignores case: "end" is a name in large netlists.
    for (std::string_view input; (input = reader.word("an input or END")) != "END";)
      n.wires.emplace_back(number_of(input), element);
    reader.expect_line_end();
  }
  if (lines < count)
    reader.fail("the file ends after " + std::to_string(lines) + " of " + std::to_string(count) +
                " elements");
  return n;
}

// As in PARSEC's netlists, each element has five inputs from anywhere.
netlist generate_netlist(int elements, sample::random& random) {
  netlist n;
  n.width = n.height = static_cast<int>(std::sqrt(elements)) + 1;
  for (int element = 0; element < elements; ++element)
    for (int input = 0; input < 5; ++input) n.wires.emplace_back(random.below(elements), element);
  return n;
}

chip lay_out(const netlist& n) {
  chip c;
  for (std::int16_t y = 0; y < n.height; ++y)
    for (std::int16_t x = 0; x < n.width; ++x) c.places.push_back({x, y});
  // A wire from an element to itself has no length, wherever the element goes.
  const auto for_both_ends = [&](auto visit) {
    for (const auto& [from, to] : n.wires)
      if (from != to) visit(from, to), visit(to, from);
  };
  c.first_wire.resize(c.places.size() + 1);
  for_both_ends([&](int near, int) { ++c.first_wire[near]; });
  std::partial_sum(c.first_wire.begin(), c.first_wire.end(), c.first_wire.begin());
  c.far_ends.resize(c.first_wire.back());
  for_both_ends([&](int near, int far) { c.far_ends[--c.first_wire[near]] = far; });
  return c;
}

long routing_cost(const netlist& n, const chip& c) {
  long cost = 0;
  for (const auto& [from, to] : n.wires) cost += distance(c.places[from], c.places[to]);
  return cost;
}

void run(sample::options& options) {
  const std::string input = options.text("input", "", "a PARSEC .nets file; else generated");
  const long elements = options.integer("elements", 100'000, 1, 60'000'000, "to generate");
  const long moves = options.integer("moves", 100'000, 0, 1L << 40, "at each temperature");
  const long steps = options.integer("steps", 16, 0, 1000, "number of temperatures");
  double temperature = options.real("temperature", 300, 1e-9, 1e9, "the first; each step is 2/3");
  sample::random random(options.integer("seed", 1, 0, 1'000'000'000, "of the netlist and moves"));
  options.finish();

  const netlist n =
      input.empty() ? generate_netlist(static_cast<int>(elements), random) : read_netlist(input);
  chip c = lay_out(n);
  const long before = routing_cost(n, c);
  long cost = before;
  sample::timed([&] {
    for (long step = 0; step < steps; ++step, temperature /= 1.5)
      cost += anneal(c, random.next(), moves, temperature);
  });

  const long recomputed = routing_cost(n, c);
  sample::check(cost == recomputed, "the moves add up to a cost of %ld, but the wires to %ld", cost,
                recomputed);
  std::vector<bool> taken(c.places.size());
  for (const location at : c.places) {
    sample::check(!taken[at.y * n.width + at.x], "two elements are at %d, %d", at.x, at.y);
    taken[at.y * n.width + at.x] = true;
  }
  sample::digest digest;
  digest.add(c.places);
  std::printf("%zu wires, routing cost from %ld to %ld\ndigest %016llx\n", n.wires.size(), before,
              cost, digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Shortens the wires of a chip by simulated annealing.", run);
}
