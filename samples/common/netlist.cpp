#include "netlist.hpp"

#include <unordered_map>

namespace sample {
namespace {

struct gate_name {
  std::string_view name;
  gate_function function;
  bool inverted, one_input;
};

constexpr gate_name gate_names[] = {
    {"and", gate_function::all, false, false}, {"nand", gate_function::all, true, false},
    {"or", gate_function::any, false, false},  {"nor", gate_function::any, true, false},
    {"xor", gate_function::odd, false, false}, {"xnor", gate_function::odd, true, false},
    {"buf", gate_function::all, false, true},  {"buff", gate_function::all, false, true},
    {"not", gate_function::all, true, true},   {"inv", gate_function::all, true, true}};

// Wires may be used before they are defined, so they get their final numbers only at the end.
class bench_parser {
 public:
  explicit bench_parser(line_reader& in) : in_(in) {}

  netlist parse() {
    in_.set_punctuation("()=,");
    while (in_.next_line()) parse_statement();
    if (outputs_.empty()) in_.fail("the circuit has no OUTPUT");
    for (const wire& w : wires_) {
      if (!w.driven) in_.fail_at(w.line, "nothing drives the wire " + quote(w.name));
    }
    for (const int input : inputs_) place(input);
    result_.inputs = static_cast<int>(inputs_.size());
    for (int w = 0; w < std::ssize(wires_); ++w) place_with_ancestors(w);
    for (const int output : outputs_) result_.outputs.push_back(wires_[output].number);
    return std::move(result_);
  }

 private:
  struct wire {
    std::string_view name;
    long line;  // of its definition, or else of its first use
    gate driver = {};
    bool driven = false, visiting = false;
    std::size_t inputs_placed = 0;
    int number = -1;
  };

  int find_wire(std::string_view name) {
    if (name.find_first_of("()=,") != std::string_view::npos) {
      in_.fail("expected the name of a wire, found " + quote(name));
    }
    const auto [entry, added] = index_.try_emplace(name, static_cast<int>(wires_.size()));
    if (added) wires_.push_back({name, in_.line()});
    return entry->second;
  }

  void define(int index, gate driver) {
    wire& w = wires_[index];
    if (w.driven) {
      in_.fail("the wire " + quote(w.name) + " is already driven on line " +
               std::to_string(w.line));
    }
    w.driver = std::move(driver);
    w.driven = true;
    w.line = in_.line();
  }

  std::vector<int> parse_arguments() {
    std::vector<int> arguments;
    in_.expect("(");
    do {
      arguments.push_back(find_wire(in_.word("the name of a wire")));
    } while (in_.accept(","));
    in_.expect(")");
    in_.expect_line_end();
    return arguments;
  }

  gate parse_gate() {
    for (const gate_name& known : gate_names) {
      if (!in_.accept(known.name)) continue;
      gate result{known.function, known.inverted, parse_arguments()};
      if (known.one_input && result.inputs.size() != 1) {
        in_.fail(quote(known.name) + " takes one input");
      }
      return result;
    }
    in_.fail("expected a combinational gate (AND, NAND, OR, NOR, XOR, XNOR, NOT, BUF), found " +
             quote(in_.peek()));
  }

  void parse_statement() {
    const std::string_view first = in_.word("a statement");
    if (in_.accept("=")) {
      const int output = find_wire(first);
      define(output, parse_gate());
    } else if (same_word(first, "input")) {
      for (const int input : parse_arguments()) {
        define(input, {});
        inputs_.push_back(input);
      }
    } else if (same_word(first, "output")) {
      for (const int output : parse_arguments()) outputs_.push_back(output);
    } else {
      in_.fail("expected INPUT(wire), OUTPUT(wire) or wire = GATE(wires), found " + quote(first));
    }
  }

  void place(int index) {
    wire& w = wires_[index];
    w.number = static_cast<int>(result_.gates.size());
    for (int& input : w.driver.inputs) input = wires_[input].number;
    result_.gates.push_back(std::move(w.driver));
  }

  // Depth first with a stack of its own, since a chain of gates can be as long as the file.
  void place_with_ancestors(int index) {
    std::vector<int> path{index};
    while (!path.empty()) {
      wire& w = wires_[path.back()];
      w.visiting = w.number < 0;
      if (w.visiting && w.inputs_placed < w.driver.inputs.size()) {
        const int input = w.driver.inputs[w.inputs_placed++];
        if (wires_[input].visiting) {
          in_.fail_at(w.line, "the wire " + quote(w.name) + " feeds back into itself");
        }
        path.push_back(input);
        continue;
      }
      if (w.visiting) place(path.back());
      w.visiting = false;
      path.pop_back();
    }
  }

  line_reader& in_;
  std::vector<wire> wires_;
  std::unordered_map<std::string_view, int> index_;
  std::vector<int> inputs_, outputs_;
  netlist result_;
};

}  // namespace

netlist read_netlist(line_reader reader) { return bench_parser(reader).parse(); }

netlist multiplier_netlist(int bits) {
  if (bits < 1) throw input_error("a multiplier needs at least one bit");
  netlist circuit;
  circuit.inputs = 2 * bits;
  circuit.gates.resize(circuit.inputs);
  const auto add = [&](gate_function function, int a, int b) {
    circuit.gates.push_back({function, false, {a, b}});
    return static_cast<int>(circuit.gates.size()) - 1;
  };
  const int zero = add(gate_function::odd, 0, 0);
  std::vector<int>& sum = circuit.outputs;
  sum.assign(circuit.inputs, zero);
  for (int row = 0; row < bits; ++row) {
    int carry = zero;
    for (int column = 0; column < bits; ++column) {
      int& digit = sum[row + column];
      const int term = add(gate_function::all, column, bits + row);
      const int half = add(gate_function::odd, digit, term);
      const int generated = add(gate_function::all, digit, term);
      const int passed_on = add(gate_function::all, half, carry);
      digit = add(gate_function::odd, half, carry);
      carry = add(gate_function::any, generated, passed_on);
    }
    sum[row + bits] = carry;
  }
  return circuit;
}

}  // namespace sample
