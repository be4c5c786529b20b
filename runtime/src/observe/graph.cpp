// SVS_DOT: the batches that ran, and what each waited for. A barrier is drawn as a point, which
// takes far fewer edges than joining two generations pairwise.
#include <set>

#include "observe/formats.hpp"

namespace svs::detail::observe {
namespace {

class run_drawing {
 public:
  run_drawing(const run_graph& graph, std::size_t number, std::string& out)
      : graph_(graph), prefix_('r' + std::to_string(number)), out_(out) {}

  void draw(const recording& data) {
    out_ += "  subgraph cluster_" + prefix_ + " {\n    label=" +
            dot_string(place_of(*data.sites[graph_.site]) + ", " + graph_.executor) + ";\n";
    std::map<std::size_t, std::vector<std::size_t>> generations;
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> by_name;
    for (std::size_t index = 0; index < graph_.nodes.size(); ++index) {
      const run_graph::node& node = graph_.nodes[index];
      draw_node(index, *data.sites[node.site]);
      generations[node.generation].push_back(index);
      by_name[{node.generation, node.name}] = index;
    }

    std::set<std::pair<std::size_t, std::size_t>> drawn;
    for (const run_graph::edge& edge : graph_.edges) {
      const auto from = by_name.find({edge.generation, edge.earlier});
      const auto to = by_name.find({edge.generation, edge.later});
      if (from == by_name.end() || to == by_name.end()) continue;
      if (drawn.emplace(from->second, to->second).second) {
        draw_edge(node_name(from->second), node_name(to->second));
      }
    }

    const std::vector<std::size_t>* previous = nullptr;
    for (const auto& [generation, nodes] : generations) {
      if (previous != nullptr) draw_barrier(generation, *previous, nodes);
      previous = &nodes;
    }
    out_ += "  }\n";
  }

 private:
  [[nodiscard]] std::string node_name(std::size_t index) const {
    return prefix_ + "n" + std::to_string(index);
  }

  void draw_node(std::size_t index, const site_record& record) {
    const run_graph::node& node = graph_.nodes[index];
    const std::string label = place_of(record) + '\n' + counted(node.tasks, "task") + ", " +
                              duration_text(node.duration) + ", thread " +
                              std::to_string(node.thread);
    out_ += "    " + node_name(index) + " [label=" + dot_string(label) +
            (node.is_inline ? ", style=dashed];\n" : "];\n");
  }

  void draw_edge(const std::string& from, const std::string& to) {
    out_ += "    " + from + " -> " + to + ";\n";
  }

  void draw_barrier(std::size_t generation, const std::vector<std::size_t>& before,
                    const std::vector<std::size_t>& after) {
    const std::string barrier = prefix_ + "b" + std::to_string(generation);
    out_ += "    " + barrier + " [shape=point];\n";
    for (const std::size_t index : before) draw_edge(node_name(index), barrier);
    for (const std::size_t index : after) draw_edge(barrier, node_name(index));
  }

  const run_graph& graph_;
  std::string prefix_;
  std::string& out_;
};

}  // namespace

std::string graph_dot(const recording& data) {
  std::string out = "// SvS task graph, version " + std::to_string(format_version) +
                    "\ndigraph run {\n  node [shape=box];\n";
  for (std::size_t number = 0; number < data.graphs.size(); ++number) {
    run_drawing(data.graphs[number], number, out).draw(data);
  }
  // Last, because clusters inherit a label that is set before them.
  if (data.dropped_nodes + data.dropped_edges > 0)
    out += "  label=" + dot_string(dropped_from_graph(data)) + ";\n";
  return out + "}\n";
}

std::string dropped_from_graph(const recording& data) {
  return "dropped " + counted(data.dropped_nodes, "node") + " and " +
         counted(data.dropped_edges, "edge");
}

}  // namespace svs::detail::observe
