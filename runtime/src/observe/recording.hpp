// All that is kept about a process's tasks, as plain data with a bound on its size.
#pragma once

#include <map>
#include <mutex>
#include <string>
#include <tuple>
#include <vector>

#include "observe.hpp"

namespace svs::detail::observe {

// Text is copied out of a site, because its library may be unloaded before the files are written.
struct expression {
  std::string text;
  std::string file;
  unsigned line = 0;
};

// The earlier task's site and slot, then the later task's slot.
using conflict_key = std::tuple<std::size_t, slot_index, slot_index>;

struct site_record {
  std::size_t index = 0;
  std::string file;
  unsigned line = 0;
  plan chosen = plan::serialized;
  std::vector<expression> slots;
  totals sums;
  std::map<std::string, std::uint64_t> runs_by_executor;
  std::map<conflict_key, std::uint64_t> conflicts;
};

struct event {
  enum class type : std::uint8_t { run, tasks, inline_tasks, scheduler };

  type what;
  std::uint8_t detail;  // a `reason` or an `activity`
  unsigned thread;
  std::size_t site;
  nanoseconds start;
  nanoseconds duration;
  std::uint64_t tasks;
};

// One run as it happened. Its nodes stand in the order in which they ended.
struct run_graph {
  struct node {
    std::size_t site;
    std::size_t generation;
    std::size_t name;
    std::size_t tasks;
    nanoseconds duration;
    unsigned thread;
    bool is_inline;
  };
  struct edge {
    std::size_t generation;
    std::size_t earlier;
    std::size_t later;
  };

  std::size_t site = 0;
  std::string executor;
  std::vector<node> nodes;
  std::vector<edge> edges;
};

struct recording {
  std::string program;
  std::string directory;
  unsigned threads = 1;
  nanoseconds duration = 0;
  std::vector<site_record*> sites;
  std::vector<event> events;
  std::vector<run_graph> graphs;
  std::uint64_t dropped_events = 0;
  std::uint64_t dropped_nodes = 0;
  std::uint64_t dropped_edges = 0;
};

// The process's one recording. It is never destroyed, since tasks may run in static destructors.
struct recorder {
  std::mutex mutex;  // guards `data`, the records that it points to, and the two rooms
  recording data;
  nanoseconds origin = 0;
  std::size_t event_limit = 0;  // 0 without SVS_TRACE
  bool draws = false;           // SVS_DOT is set
  std::size_t node_room = 0;
  std::size_t edge_room = 0;

  static recorder& instance();

  site_record& record_of(site& where);
  void add(const event& happened);
};

nanoseconds now();

}  // namespace svs::detail::observe
