// DIMACS, SNAP edge lists and Matrix Market, each as a list of edges.
#include <algorithm>
#include <climits>
#include <numeric>

#include "graph.hpp"
#include "matrix.hpp"

namespace sample {
namespace {

std::vector<long long> ids_from_one(long long count) {
  std::vector<long long> ids(count);
  std::iota(ids.begin(), ids.end(), 1);
  return ids;
}

bool next_dimacs_line(line_reader& in) {
  while (in.next_line()) {
    if (in.peek()[0] != 'c' && in.peek()[0] != 'C') return true;
  }
  return false;
}

// "p sp N M" with arcs "a FROM TO WEIGHT", or the older "p edge N M" with edges "e FROM TO".
edge_list read_dimacs(line_reader& in) {
  if (!next_dimacs_line(in) || !in.accept("p")) {
    in.fail("expected a DIMACS line 'p sp VERTICES ARCS' or an edge 'FROM TO'");
  }
  edge_list list;
  list.directed = !in.accept("edge") && !in.accept("col");
  if (list.directed) in.expect("sp");
  const long long vertices = in.integer("a number of vertices", 1, INT_MAX - 1);
  const long long count = in.integer("a number of arcs", 0, LLONG_MAX);
  in.expect_line_end();
  in.check_count(count, 3, "arcs");
  in.check_dimension(vertices, count, "vertices");
  list.ids = ids_from_one(vertices);
  list.edges.reserve(count);
  const std::string announced = "the header announces " + std::to_string(count) + " arcs, but ";
  while (next_dimacs_line(in)) {
    in.expect(list.directed ? "a" : "e");
    if (std::ssize(list.edges) == count) in.fail(announced + "here is another");
    const auto from = static_cast<int>(in.integer("a vertex", 1, vertices));
    const auto to = static_cast<int>(in.integer("a vertex", 1, vertices));
    const bool weighted = list.directed || !in.at_line_end();
    list.edges.push_back({from - 1, to - 1, weighted ? in.real("a weight") : 1});
    in.expect_line_end();
  }
  if (std::ssize(list.edges) < count) {
    in.fail(announced + "the file ends after " + std::to_string(list.edges.size()));
  }
  return list;
}

// "FROM TO" or "FROM TO WEIGHT". The vertices are the ids that appear.
edge_list read_edge_lines(line_reader& in) {
  struct record {
    long long from, to;
    double weight;
  };
  std::vector<record> records;
  edge_list list;
  bool weighted = false;
  // Commas part the columns only if they follow the first id; elsewhere one is a decimal comma.
  const bool commas = in.next_line("#%") && in.peek().find(',') < in.peek().find(';');
  in.set_separators(commas ? "," : ";");
  in.rewind();
  while (in.next_line("#%")) {
    const long long from = in.integer("a vertex id", 0, LLONG_MAX);
    const long long to = in.integer("a vertex id", 0, LLONG_MAX);
    // The first edge settles the columns: a line with more or fewer is damaged, not different.
    if (records.empty()) weighted = !in.at_line_end();
    records.push_back({from, to, weighted ? in.real("a weight") : 1});
    in.expect_line_end();
    list.ids.insert(list.ids.end(), {from, to});
  }
  std::sort(list.ids.begin(), list.ids.end());
  list.ids.erase(std::unique(list.ids.begin(), list.ids.end()), list.ids.end());
  if (list.ids.empty()) in.fail("the file holds no edges");
  if (list.ids.size() >= INT_MAX) in.fail("the graph has too many vertices");
  list.ids.shrink_to_fit();
  list.edges.reserve(records.size());
  for (const record& r : records) {
    list.edges.push_back({list.vertex_with_id(r.from), list.vertex_with_id(r.to), r.weight});
  }
  return list;
}

edge_list read_adjacency_matrix(line_reader& in) {
  const sparse_matrix matrix = read_matrix(std::move(in), matrix_shape::square);
  edge_list list;
  list.ids = ids_from_one(matrix.rows);
  list.directed = !matrix.symmetric;
  for (const matrix_entry& entry : matrix.entries) {
    if (list.directed || entry.row >= entry.column) {
      list.edges.push_back({entry.row, entry.column, entry.value});
    }
  }
  return list;
}

bool has_matrix_banner(line_reader& in) {
  bool found = false;
  while (!found && in.next_line() && in.peek()[0] == '%') found = accept_matrix_banner(in);
  in.rewind();
  return found;
}

}  // namespace

edge_list read_graph(line_reader reader) {
  // Without its banner a matrix would pass for an edge list, with the size line as one more edge.
  if (has_matrix_banner(reader) || reader.name().ends_with(".mtx")) {
    return read_adjacency_matrix(reader);
  }
  const bool dimacs = reader.next_line("#%") &&
                      std::string_view("cpaCPA").find(reader.peek()[0]) != std::string_view::npos;
  reader.rewind();
  return dimacs ? read_dimacs(reader) : read_edge_lines(reader);
}

}  // namespace sample
