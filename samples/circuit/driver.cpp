#include <algorithm>
#include <span>

#include "circuit.hpp"
#include "common/harness.hpp"

namespace {

using bits = std::vector<char>;

// The values of all wires, gate by gate in the netlist's order, with no notion of time.
bits evaluate(const sample::netlist& netlist, bits wires) {
  for (const sample::gate& gate : std::span(netlist.gates).subspan(netlist.inputs)) {
    int high = 0;
    for (const int input : gate.inputs) high += wires[input];
    wires.push_back(gate.output(high));
  }
  return wires;
}

// Wide gates are slower, as are those that take two stages of transistors.
int delay_of(const sample::gate& gate) {
  const long extra = std::ssize(gate.inputs) + (gate.inverted ? -1 : 0) +
                     (gate.function == sample::gate_function::odd ? 2 : 0);
  return static_cast<int>(std::min<long>(least_delay + extra, most_delay));
}

// At rest, with every input low.
circuit make_circuit(const sample::netlist& netlist) {
  const bits wires = evaluate(netlist, bits(netlist.inputs));
  circuit network;
  for (int g = 0; g < std::ssize(netlist.gates); ++g) {
    const sample::gate& gate = netlist.gates[g];
    network.stations.push_back({gate, delay_of(gate), {}});
    network.states.push_back({.output = wires[g] != 0});
    for (const int input : gate.inputs) {
      network.stations[input].fanout.push_back(g);
      network.states[g].high_inputs += wires[input];
    }
  }
  return network;
}

// Long multiplication of the two halves of `factors`, low bits first.
bits product(const bits& factors) {
  const std::size_t width = factors.size() / 2;
  bits result;
  long column = 0;
  for (std::size_t k = 0; k < 2 * width; ++k, column /= 2) {
    for (std::size_t i = 0; i < width; ++i) {
      if (i <= k && k - i < width) column += factors[i] & factors[width + k - i];
    }
    result.push_back(static_cast<char>(column % 2));
  }
  return result;
}

void simulate(sample::options& options) {
  const std::string path = options.text("input", "", "a .bench file");
  const long width = options.integer("bits", 8, 1, 4096, "width of the multiplier without --input");
  const std::string claim = options.choice("product", "none|in-order|c6288",
                                           "how the file's outputs list the product of its inputs");
  const long vectors = options.integer("vectors", 20, 0, 1'000'000'000, "random inputs to apply");
  sample::random draw(options.integer("seed", 1, 0, 1'000'000'000, "their seed"));
  options.finish();

  const sample::netlist netlist = path.empty() ? sample::multiplier_netlist(static_cast<int>(width))
                                               : sample::read_netlist(path);
  const bool multiplies = path.empty() || claim != "none";
  if (multiplies && (netlist.inputs % 2 != 0 || std::ssize(netlist.outputs) != netlist.inputs)) {
    sample::fail("%s: a multiplier has an even number of inputs and as many outputs", path.c_str());
  }

  circuit network = make_circuit(netlist);
  bits inputs(netlist.inputs);
  for (long vector = 1; vector <= vectors; ++vector) {
    std::vector<event> stimulus;
    for (int i = 0; i < netlist.inputs; ++i) {
      if (draw.below(2) == 0) continue;
      inputs[i] ^= 1;
      stimulus.push_back({0, i, inputs[i] ? 1 : -1});
    }
    sample::timed([&] { settle(network, stimulus); });

    bits wires, outputs;
    for (const station_state& state : network.states) wires.push_back(state.output);
    sample::check(wires == evaluate(netlist, inputs), "vector %ld leaves a wire wrong", vector);
    if (!multiplies) continue;
    for (const int output : netlist.outputs) outputs.push_back(wires[output]);
    // c6288 lists the highest bit of its product before the one below it.
    if (claim == "c6288") std::swap(outputs.end()[-1], outputs.end()[-2]);
    sample::check(outputs == product(inputs), "vector %ld gives a wrong product", vector);
  }

  long switches = 0;
  sample::digest digest;
  for (const station_state& state : network.states) {
    switches += state.switches;
    digest.add(state.switches);
  }
  std::printf("%d inputs, %zu outputs, %zu gates\n", netlist.inputs, netlist.outputs.size(),
              netlist.gates.size() - netlist.inputs);
  std::printf("%ld vectors%s, %ld switches\n", vectors, multiplies ? " multiplied" : "", switches);
  std::printf("digest %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Simulates a logic circuit with gate delays, event by event.",
                     simulate);
}
