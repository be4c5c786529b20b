// Combinational circuits: read from the ISCAS .bench format, or generated.
#pragma once

#include <string>
#include <vector>

#include "line_reader.hpp"

namespace sample {

// What a gate asks of its inputs: that all, any or an odd number of them are high.
enum class gate_function { all, any, odd };

// A gate and the wire that it drives share one number.
struct gate {
  gate_function function = gate_function::any;
  bool inverted = false;
  std::vector<int> inputs;  // none for an input of the circuit

  bool operator==(const gate&) const = default;

  bool output(int high_inputs) const {
    const bool met = function == gate_function::all   ? high_inputs == std::ssize(inputs)
                     : function == gate_function::any ? high_inputs > 0
                                                      : high_inputs % 2 != 0;
    return met != inverted;
  }
};

// The circuit's inputs come first, in the file's order, and each gate comes after all that feed it.
struct netlist {
  int inputs = 0;
  std::vector<gate> gates;
  std::vector<int> outputs;
};

netlist read_netlist(line_reader reader);
inline netlist read_netlist(const std::string& path) { return read_netlist(line_reader(path)); }

// An array multiplier. Its inputs are two factors and its outputs their product, low bits first.
netlist multiplier_netlist(int bits);

}  // namespace sample
