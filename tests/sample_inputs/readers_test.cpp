#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <vector>

#include "common/graph.hpp"
#include "common/harness.hpp"
#include "common/matrix.hpp"
#include "common/mesh.hpp"
#include "common/netlist.hpp"

namespace sample {
namespace {

using namespace std::string_literals;

const std::string dimacs = "c roads\np sp 4 3\na 1 2 7\nc more\na 2 1 2.5\na 3 3 0\n";
const std::string edge_lines = "# from to\n30 10\n10 30\n99 99\n30 10\n";
const std::string general_banner = "%%MatrixMarket matrix coordinate real general\n";
const std::string symmetric_banner = "%%MatrixMarket matrix coordinate real symmetric\n";
const std::string symmetric_matrix = symmetric_banner + "% note\n3 3 2\n1 1 4\n3 1 -.5e1\n";
const std::string obj = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 2.5\nvt 0 0\nf 1/1 2//1 -2/1/1 4\n";
const std::string bench = "INPUT(1)\nOUTPUT(4)\n4 = NAND(3, 2)\n3 = NOT(1)\nINPUT(2)\n";

edge_list graph_of(const std::string& text) { return read_graph(line_reader("in", text)); }
sparse_matrix matrix_of(const std::string& text) { return read_matrix(line_reader("in", text)); }
triangle_mesh mesh_of(const std::string& text) { return read_mesh(line_reader("in", text)); }
netlist netlist_of(const std::string& text) { return read_netlist(line_reader("in", text)); }

template <class Read>
std::string error_of(Read read, const std::string& text) {
  try {
    read(text);
  } catch (const input_error& error) {
    return error.what();
  }
  return "no error";
}

std::string replaced(const std::string& text, char from, const std::string& to) {
  std::string result;
  for (const char c : text) result += c == from ? to : std::string(1, c);
  return result;
}

// The same content as other editors and systems save it.
std::vector<std::string> spellings(const std::string& text) {
  std::string upper, lower, little_endian, big_endian;
  for (const char c : text) {
    upper += static_cast<char>(std::toupper(c));
    lower += static_cast<char>(std::tolower(c));
    little_endian += {c, '\0'};
    big_endian += {'\0', c};
  }
  return {text,
          upper,
          lower,
          "\xEF\xBB\xBF" + text,
          "\xFF\xFE" + little_endian,
          "\xFE\xFF" + big_endian,
          little_endian,
          text.substr(0, text.size() - 1),
          text + "\x1A",
          replaced(text, '\n', "\r\n"),
          replaced(text, '\n', "\r"),
          replaced(text, '\n', " \n\n\t"),
          replaced(text, '\n', " # remark\n"),
          replaced(text, ' ', "\t"),
          replaced(text, ' ', " \xC2\xA0 ")};
}

TEST(line_reader, counts_lines_whatever_ends_them) {
  line_reader in("in", "\r\n# remark\r\rword\n");
  ASSERT_TRUE(in.next_line());
  EXPECT_EQ(in.line(), 4);
  EXPECT_EQ(in.word("a word"), "word");
  EXPECT_FALSE(in.next_line());
}

TEST(line_reader, reads_numbers) {
  line_reader in("in", "+7 -007 +.5 1.5D+2 2E-1");
  ASSERT_TRUE(in.next_line());
  EXPECT_EQ(in.integer("a count", 0, 7), 7);
  EXPECT_EQ(in.integer("a count", -7, 7), -7);
  for (const double expected : {0.5, 150.0, 0.2}) EXPECT_EQ(in.real("a value"), expected);
}

TEST(line_reader, rejects_what_is_not_text) {
  EXPECT_EQ(error_of(read_file, "no/such"), "no/such: cannot open: No such file or directory");
  EXPECT_EQ(error_of(read_file, "."), ".: cannot read: Is a directory");
  EXPECT_EQ(error_of(graph_of, "\x1F\x8B\x08"), "in: the file is compressed; unpack it first");
  EXPECT_EQ(error_of(graph_of, "1 2\n3\0 4"s),
            "in:2: found a zero byte; the file is not UTF-8 or UTF-16 text");
}

TEST(graph, reads_dimacs) {
  for (const std::string& text : spellings(dimacs)) {
    const edge_list list = graph_of(text);
    EXPECT_EQ(list.ids, (std::vector<long long>{1, 2, 3, 4})) << text;
    EXPECT_EQ(list.edges, (std::vector<edge>{{0, 1, 7}, {1, 0, 2.5}, {2, 2, 0}})) << text;
    EXPECT_TRUE(list.directed);
  }
  EXPECT_FALSE(graph_of("p edge 2 1\ne 1 2\n").directed);
}

TEST(graph, reads_edge_lines) {
  std::vector<std::string> texts = spellings(edge_lines);
  texts.push_back(replaced(edge_lines, ' ', ","));
  for (const std::string& text : texts) {
    const edge_list list = graph_of(text);
    EXPECT_EQ(list.ids, (std::vector<long long>{10, 30, 99})) << text;
    EXPECT_EQ(list.edges, (std::vector<edge>{{1, 0, 1}, {0, 1, 1}, {2, 2, 1}, {1, 0, 1}})) << text;
  }
  EXPECT_EQ(graph_of("% weighted\n9000000000 0 0.5\n").edges, (std::vector<edge>{{1, 0, 0.5}}));
}

TEST(graph, reads_a_symmetric_matrix_as_undirected) {
  for (const std::string& text : spellings(symmetric_matrix)) {
    const edge_list list = graph_of(text);
    EXPECT_EQ(list.vertices(), 3);
    EXPECT_EQ(list.edges, (std::vector<edge>{{0, 0, 4}, {2, 0, -5}})) << text;
    EXPECT_FALSE(list.directed);
  }
}

TEST(graph, undirected_keeps_the_lightest_repeat_and_no_loop) {
  const edge_list list = undirected(graph_of(dimacs));
  EXPECT_EQ(list.edges, (std::vector<edge>{{0, 1, 2.5}}));
  const graph rows(list);
  ASSERT_EQ(rows.arcs(), 2U);
  EXPECT_EQ(rows.neighbors(1)[0], 0);
  EXPECT_EQ(rows.weights(1)[0], 2.5);
  EXPECT_TRUE(rows.rows()[3].empty());
}

TEST(graph, names_the_line_and_cause) {
  const std::pair<std::string, std::string> cases[] = {
      {"", "in: the file holds no edges"},
      {"1 2\n3\n", "in:2: expected a vertex id, found the end of the line"},
      {"1 2\n3 4 5\n", "in:2: expected the end of the line, found '5'"},
      {"1 2.5\n", "in:1: expected a vertex id, found '2.5'"},
      {"1 2 nan\n", "in:1: expected a weight in the range of a double, found 'nan'"},
      {"1 2 3,5\n",
       "in:1: expected a weight, found '3,5'; numbers take a decimal point and no commas"},
      {"a 1 2 3\n", "in:1: expected a DIMACS line 'p sp VERTICES ARCS' or an edge 'FROM TO'"},
      {"p sp 2 1\na 1 3 1\n", "in:2: expected a vertex from 1 to 2, found '3'"},
      {"p sp 2 1\na 1 2 1\na 2 1 1\n", "in:3: the header announces 1 arcs, but here is another"},
      {"p sp 2 2\na 1 2 100000\n", "in:2: the header announces 2 arcs, but the file ends after 1"},
      {"p sp 2 9000000000000\n",
       "in:1: the header announces 9000000000000 arcs, but the rest of the file has room for at "
       "most 0"},
      {"p sp 2000000000 0\n",
       "in:1: the header announces 2000000000 vertices, of which more than 4194304 would be "
       "unused"},
      {general_banner + "2 3 0\n", "in:2: the matrix must be square, but is 2 by 3"}};
  for (const auto& [text, message] : cases) EXPECT_EQ(error_of(graph_of, text), message);
}

TEST(graph, generators_follow_their_seed_and_shape) {
  EXPECT_EQ(road_graph(100, 1).edges, road_graph(100, 1).edges);
  EXPECT_NE(road_graph(100, 1).edges, road_graph(100, 2).edges);
  EXPECT_NE(power_law_graph(100, 4, 1).edges, power_law_graph(100, 4, 2).edges);
  const auto largest_degree = [](const edge_list& list) {
    const graph g(list);
    std::size_t most = 0;
    for (const auto row : g.rows()) most = std::max(most, row.size());
    return most;
  };
  EXPECT_LE(largest_degree(road_graph(5000, 1)), 6U);
  EXPECT_GT(largest_degree(power_law_graph(5000, 4, 1)), 100U);
}

TEST(matrix, lists_both_triangles) {
  using entries = std::vector<matrix_entry>;
  for (const std::string& text : spellings(symmetric_matrix)) {
    EXPECT_EQ(matrix_of(text).entries, (entries{{0, 0, 4}, {2, 0, -5}, {0, 2, -5}})) << text;
  }
  EXPECT_EQ(matrix_of("%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 2\n").entries,
            (entries{{0, 1, 1}}));
  EXPECT_EQ(matrix_of("%%MatrixMarket matrix array integer symmetric\n2 2\n1\n2\n3\n").entries,
            (entries{{0, 0, 1}, {1, 0, 2}, {0, 1, 2}, {1, 1, 3}}));
  EXPECT_EQ(matrix_of("%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n").entries,
            (entries{{1, 0, 1}, {0, 1, -1}, {2, 0, 2}, {0, 2, -2}, {2, 1, 3}, {1, 2, -3}}));
}

TEST(matrix, names_the_line_and_cause) {
  const std::pair<std::string, std::string> cases[] = {
      {"2 2 0\n",
       "in:1: expected a banner such as '%%MatrixMarket matrix coordinate real general'"},
      {"%%MatrixMarket matrix coordinate complex general\n",
       "in:1: expected real, integer or pattern values, found 'complex'"},
      {general_banner, "in:1: the file ends before the line with the matrix's size"},
      {general_banner + "2 2 1\n0 1 1\n", "in:3: expected a row from 1 to 2, found '0'"},
      {general_banner + "2 2 0\n1 1 1\n",
       "in:3: the header announces 0 entries, but here is another"},
      {"%%MatrixMarket matrix array real general\n100000 100000\n1\n",
       "in:2: the header announces 10000000000 entries, but the rest of the file has room for at "
       "most 1"},
      {symmetric_banner + "2 2 2\n1 2 1\n2 1 1\n",
       "in:4: a symmetric matrix stores one triangle, but this file has entries in both"}};
  for (const auto& [text, message] : cases) EXPECT_EQ(error_of(matrix_of, text), message);
}

TEST(mesh, cuts_polygons_into_triangles) {
  std::vector<std::string> texts = spellings(obj);
  texts.push_back(replaced(obj, ' ', "\\\n"));
  for (const std::string& text : texts) {
    const triangle_mesh mesh = mesh_of(text);
    ASSERT_EQ(mesh.points.size(), 4U) << text;
    EXPECT_EQ(mesh.points[3], (vector3{0, 1, 2.5}));
    EXPECT_EQ(mesh.triangles, (std::vector<std::array<int, 3>>{{0, 1, 2}, {0, 2, 3}})) << text;
  }
}

TEST(mesh, names_the_line_and_cause) {
  const std::pair<std::string, std::string> cases[] = {
      {"v 0 0 0\n", "in:1: the file holds no faces"},
      {"v 0 0\n", "in:1: expected a coordinate, found the end of the line"},
      {"f 1 1 2\nv 0 0 0\n", "in:1: the face uses vertex 2, but the file has 1"},
      {"v 0 0 0\nf 0 1 1\n", "in:2: vertex indices start at 1, found 0"},
      {"v 0 0 0\nf 1 1\n", "in:2: a face needs at least three corners"},
      {"solid cube\n", "in:1: expected an OBJ statement such as 'v' or 'f', found 'solid'"}};
  for (const auto& [text, message] : cases) EXPECT_EQ(error_of(mesh_of, text), message);
}

TEST(netlist, puts_inputs_first_and_gates_after_their_sources) {
  for (const std::string& text : spellings(bench)) {
    const netlist circuit = netlist_of(text);
    EXPECT_EQ(circuit.inputs, 2);
    EXPECT_EQ(circuit.outputs, std::vector<int>{3});
    EXPECT_EQ(circuit.gates,
              (std::vector<gate>{
                  {}, {}, {gate_function::all, true, {0}}, {gate_function::all, true, {2, 1}}}))
        << text;
  }
}

TEST(netlist, gates_follow_their_truth_tables) {
  const std::pair<std::string, std::string> outputs_by_high_inputs[] = {
      {"and(a,a,a)", "0001"}, {"nand(a,a,a)", "1110"}, {"or(a,a,a)", "0111"},
      {"nor(a,a,a)", "1000"}, {"xor(a,a,a)", "0101"},  {"xnor(a,a,a)", "1010"},
      {"not(a)", "10"},       {"buff(a)", "01"}};
  for (const auto& [call, outputs] : outputs_by_high_inputs) {
    const gate g = netlist_of("input(a)\noutput(b)\nb=" + call).gates[1];
    for (int high = 0; high < std::ssize(outputs); ++high) {
      EXPECT_EQ(g.output(high), outputs[high] == '1') << call << ' ' << high;
    }
  }
}

TEST(netlist, takes_a_chain_too_deep_for_recursion) {
  constexpr int length = 200'000;
  std::string text = "OUTPUT(0)\nINPUT(" + std::to_string(length) + ")\n";
  for (int i = 0; i < length; ++i) {
    text += std::to_string(i) + "=NOT(" + std::to_string(i + 1) + ")\n";
  }
  EXPECT_EQ(netlist_of(text).outputs, std::vector<int>{length});
}

TEST(netlist, names_the_line_and_cause) {
  const std::pair<std::string, std::string> cases[] = {
      {"INPUT(a)\n", "in:1: the circuit has no OUTPUT"},
      {"OUTPUT(b)\nb = NOT(a)\n", "in:2: nothing drives the wire 'a'"},
      {"INPUT(a)\na = NOT(a)\n", "in:2: the wire 'a' is already driven on line 1"},
      {"OUTPUT(a)\na = NOT(b)\nb = NOT(a)\n", "in:3: the wire 'b' feeds back into itself"},
      {"a = NOT(b, c)\n", "in:1: 'not' takes one input"},
      {"a = AND(b, c\n", "in:1: expected ')', found the end of the line"},
      {"a = DFF(b)\n",
       "in:1: expected a combinational gate (AND, NAND, OR, NOR, XOR, XNOR, NOT, BUF), found "
       "'DFF'"}};
  for (const auto& [text, message] : cases) EXPECT_EQ(error_of(netlist_of, text), message);
}

std::string mangled(std::string text, random& draw) {
  const std::string pieces[] = {"-",          "0",     "1",  "3", "99999999999999999999",
                                "2147483647", "1e999", "\n", " ", "(",
                                ",",          "/",     "\\", "%", "#",
                                "\xFF\xFE",   "\0"s};
  for (int edits = 1 + draw.below(3); edits > 0 && !text.empty(); --edits) {
    const std::size_t at = draw.below(text.size());
    switch (draw.below(5)) {
      case 0:
        text[at] = static_cast<char>(draw.below(256));
        break;
      case 1:
        text.erase(at, 1 + draw.below(8));
        break;
      case 2:
        text.insert(at, text.substr(draw.below(text.size()), 12));
        break;
      case 3:
        text.resize(at);
        break;
      default:
        text.replace(at, draw.below(2), pieces[draw.below(std::size(pieces))]);
    }
  }
  return text;
}

// Each mangled copy must give an error that names the file, or a result that `is_sound`.
template <class Read, class Test>
void expect_error_or_sound_result(const std::string& original, Read read, Test is_sound) {
  random draw(original.size());
  int results = 0, errors = 0;
  for (int i = 0; i < 5000; ++i) {
    const std::string text = mangled(original, draw);
    try {
      ASSERT_TRUE(is_sound(read(text))) << text;
      ++results;
    } catch (const input_error& error) {
      ASSERT_TRUE(std::string(error.what()).starts_with("in:")) << error.what();
      ++errors;
    }
  }
  EXPECT_GT(results, 0);
  EXPECT_GT(errors, 0);
}

bool all_below(std::size_t bound, const std::vector<int>& indices) {
  return std::ranges::all_of(indices, [&](int i) { return i >= 0 && std::size_t(i) < bound; });
}

TEST(mangled_input, graphs) {
  for (const std::string& text : {dimacs, edge_lines, symmetric_matrix}) {
    expect_error_or_sound_result(text, graph_of, [](const edge_list& list) {
      return std::ranges::all_of(list.edges, [&](const edge& e) {
        return all_below(list.ids.size(), {e.from, e.to}) && std::isfinite(e.weight);
      });
    });
  }
}

TEST(mangled_input, matrices) {
  for (const std::string& text :
       {symmetric_matrix, "%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n"s}) {
    expect_error_or_sound_result(text, matrix_of, [](const sparse_matrix& a) {
      return std::ranges::all_of(a.entries, [&](const matrix_entry& e) {
        return all_below(a.rows, {e.row}) && all_below(a.columns, {e.column});
      });
    });
  }
}

TEST(mangled_input, meshes) {
  expect_error_or_sound_result(obj, mesh_of, [](const triangle_mesh& mesh) {
    return std::ranges::all_of(mesh.triangles, [&](const std::array<int, 3>& t) {
      return all_below(mesh.points.size(), {t[0], t[1], t[2]});
    });
  });
}

TEST(mangled_input, netlists) {
  expect_error_or_sound_result(bench, netlist_of, [](const netlist& circuit) {
    for (std::size_t g = 0; g < circuit.gates.size(); ++g) {
      if (!all_below(g, circuit.gates[g].inputs)) return false;
    }
    return all_below(circuit.gates.size(), circuit.outputs);
  });
}

}  // namespace
}  // namespace sample
