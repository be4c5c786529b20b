// The calls that svs/detail/scope.hpp makes, and each thread's stack of graphs.
#include <svs/detail/scope.hpp>

#include "dataflow/task_graph.hpp"

namespace svs::detail {
namespace {

// Each open graph adds frames of the executor's own to a recursion. Deeper than this, tasks run
// inline, so that a recursion needs little more stack than it does sequentially.
constexpr unsigned deepest_graph = 128;

// The height of a thread's first spawn: far from both zero and the cut-off for "always".
constexpr word first_height = word{1} << 40;

// Plain pointers, because a static destructor may start tasks after the thread's own have run.
constinit thread_local task_graph* outermost = nullptr;
constinit thread_local task_graph* innermost = nullptr;
// Nothing would free a graph that was made after this.
constinit thread_local bool thread_is_ending = false;

struct graph_owner {
  ~graph_owner() {
    thread_is_ending = true;
    if (innermost == nullptr) delete std::exchange(outermost, nullptr);
  }
};

task_graph& next_graph() {
  if (innermost != nullptr) {
    if (innermost->deeper == nullptr) innermost->deeper = std::make_unique<task_graph>(innermost);
    return *innermost->deeper;
  }
  if (outermost == nullptr) {
    thread_local const graph_owner owner;
    outermost = new task_graph(nullptr);
  }
  return *outermost;
}

void close(task_graph& graph) {
  graph.close();
  innermost = graph.enclosing;
}

task_graph* close_if_idle(task_graph& graph) {
  if (!graph.may_close()) return &graph;
  graph.rethrow();
  close(graph);
  return nullptr;
}

}  // namespace

task_graph* open_graph(site& where, word stack) {
  if (thread_is_ending && !observe::enabled() && !observe::hooked()) return nullptr;
  spawn_state& spawns = this_thread_spawns;
  if (spawns.origin == 0) spawns.origin = stack - first_height;
  const bool watched = observe::enabled();
  dataflow::verdict first{dataflow::placement::in_line, observe::reason::pool_busy};
  if (innermost == nullptr || innermost->depth < deepest_graph) {
    first = dataflow::site_grain::of(where).judge(stack - spawns.origin);
  }
  if (first.where == dataflow::placement::in_line && !observe::hooked()) {
    if (watched) observe::count_untimed(where, first.why, 1);
    return nullptr;
  }
  task_graph& graph = next_graph();
  graph.open(where, first);
  return innermost = &graph;
}

task_graph* submit(task_graph* graph, const spawn_request& request) {
  graph->submit(request);
  return close_if_idle(*graph);
}

task_graph* wait_for_conflicts(task_graph* graph, site& where, environment variables) {
  graph->wait(where, variables);
  graph->rethrow();
  return close_if_idle(*graph);
}

void wait_quietly(task_graph* graph, site& where, environment variables) noexcept {
  graph->wait(where, variables);
}

void join(task_graph* graph) {
  graph->drain();
  close(*graph);
  graph->rethrow();
}

void leave(task_graph* graph) {
  if (!graph->is_unwinding()) return join(graph);
  try {
    join(graph);
  } catch (...) {
    // A second exception would end the program.
  }
}

}  // namespace svs::detail
