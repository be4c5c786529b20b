// Graphs for the samples: read from a file or generated as a list of edges, then laid out for use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "line_reader.hpp"

namespace sample {

struct edge {
  int from, to;
  double weight;  // 1 where the file gives none

  bool operator==(const edge&) const = default;
};

// Edges as the input gives them, self loops and repeats included. Vertices are numbered from 0, in
// the order of their ids in the file.
struct edge_list {
  std::vector<long long> ids;  // ascending; one for each vertex
  std::vector<edge> edges;
  bool directed = true;  // otherwise each edge stands for both directions

  int vertices() const { return static_cast<int>(ids.size()); }
  // The vertex that the file calls `id`; an input_error if there is none.
  int vertex_with_id(long long id) const;
};

// Tells the three formats apart by their first line. A graph has at least one vertex.
edge_list read_graph(line_reader reader);
inline edge_list read_graph(const std::string& path) { return read_graph(line_reader(path)); }

// Undirected and connected, grown by preferential attachment: about `degree` edges for each vertex.
// Weights are whole numbers from 1 to 1000.
edge_list power_law_graph(int vertices, int degree, std::uint64_t seed);

// Undirected: a square grid of at least `vertices` crossings in row order, with a fifth of the
// streets missing and a few diagonals. Weights are whole numbers from 100 to 1000.
edge_list road_graph(int vertices, std::uint64_t seed);

// The simple undirected graph: sorted, from < to, no self loops, and the lightest of any repeats.
edge_list undirected(edge_list list);

// Compressed rows of outgoing edges, each row in the order of the list.
class graph {
 public:
  explicit graph(const edge_list& list);

  int vertices() const { return static_cast<int>(first_.size()) - 1; }
  std::size_t arcs() const { return targets_.size(); }
  std::span<const int> neighbors(int v) const {
    return {targets_.data() + first_[v], first_[v + 1] - first_[v]};
  }
  std::span<const double> weights(int v) const {
    return {weights_.data() + first_[v], first_[v + 1] - first_[v]};
  }
  // All the rows as one range of ranges, which is what an svs::frontier takes. They point into this
  // graph.
  std::vector<std::span<const int>> rows() const;

 private:
  std::vector<std::size_t> first_;
  std::vector<int> targets_;
  std::vector<double> weights_;
};

}  // namespace sample
