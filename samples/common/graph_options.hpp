// The command-line options that choose a graph, for the samples that take one.
#pragma once

#include <limits>
#include <string>

#include "graph.hpp"
#include "harness.hpp"

namespace sample {

class graph_options {
 public:
  explicit graph_options(options& given)
      : path_(given.text("input", "", "a DIMACS, SNAP or Matrix Market file")),
        shape_(given.choice("shape", "road|power-law", "the graph to generate without --input")),
        vertices_(given.integer("vertices", 10'000, 1, 1'000'000'000, "its size")),
        seed_(given.integer("seed", 1, 0, 1'000'000'000, "its seed")) {}

  edge_list load() const {
    constexpr int power_law_degree = 8;
    if (!path_.empty()) return read_graph(path_);
    const int vertices = static_cast<int>(vertices_);
    return shape_ == "road" ? road_graph(vertices, seed_)
                            : power_law_graph(vertices, power_law_degree, seed_);
  }

 private:
  std::string path_, shape_;
  long vertices_, seed_;
};

// Where a search starts.
class source_option {
 public:
  explicit source_option(options& given)
      : id_(given.integer("source", -1, -1, std::numeric_limits<long>::max(),
                          "the id of the first vertex; -1 for the smallest")) {}

  int vertex(const edge_list& list) const { return id_ < 0 ? 0 : list.vertex_with_id(id_); }

 private:
  long id_;
};

}  // namespace sample
