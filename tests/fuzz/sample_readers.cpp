// Any bytes must give an error that names the file, or a result whose indices are in range.
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "common/graph.hpp"
#include "common/image.hpp"
#include "common/matrix.hpp"
#include "common/mesh.hpp"
#include "common/netlist.hpp"
#include "fuzzing.hpp"

namespace {

using fuzz::require;
using sample::line_reader;

bool is_below(std::size_t bound, int index) { return index >= 0 && std::size_t(index) < bound; }

void check(const sample::edge_list& list) {
  require(!list.ids.empty() && std::ranges::is_sorted(list.ids));
  for (const sample::edge& each : list.edges) {
    require(is_below(list.ids.size(), each.from) && is_below(list.ids.size(), each.to));
    require(std::isfinite(each.weight));
  }
  require(sample::graph(sample::undirected(list)).arcs() <= 2 * list.edges.size());
}

void check(const sample::sparse_matrix& matrix) {
  for (const sample::matrix_entry& each : matrix.entries) {
    require(is_below(matrix.rows, each.row) && is_below(matrix.columns, each.column));
  }
}

void check(const sample::triangle_mesh& mesh) {
  require(!mesh.triangles.empty());
  for (const auto& triangle : mesh.triangles) {
    for (const int point : triangle) require(is_below(mesh.points.size(), point));
  }
}

void check(const sample::netlist& circuit) {
  for (std::size_t gate = 0; gate < circuit.gates.size(); ++gate) {
    for (const int input : circuit.gates[gate].inputs) require(is_below(gate, input));
  }
  for (const int output : circuit.outputs) require(is_below(circuit.gates.size(), output));
}

void check(const sample::image& picture) {
  require(picture.pixels.size() == std::size_t(picture.width) * std::size_t(picture.height));
  for (const float pixel : picture.pixels) require(pixel >= 0 && pixel <= 255);
  const std::string encoded = sample::encode_pgm(picture);
  require(sample::encode_pgm(sample::decode_pgm("again", encoded)) == encoded);
}

void read(char parser, const std::string& text) {
  if (parser == 'g') check(sample::read_graph(line_reader("in", text)));
  if (parser == 'm') check(sample::read_matrix(line_reader("in", text)));
  if (parser == 'o') check(sample::read_mesh(line_reader("in", text)));
  if (parser == 'n') check(sample::read_netlist(line_reader("in", text)));
  if (parser == 'i') check(sample::decode_pgm("in", text));
  if (parser == 'b') fuzz::read_blackscholes(fuzz::as_file("in", text));
  if (parser == 'c') fuzz::read_canneal(fuzz::as_file("in", text));
  if (parser == 'f') fuzz::read_fluid(fuzz::as_file("in", text));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  if (size == 0) return -1;
  try {
    read(static_cast<char>(bytes[0]), std::string(bytes + 1, bytes + size));
  } catch (const std::runtime_error& error) {
    require(std::string_view(error.what()).starts_with("in:"));
  }
  return 0;
}
