#include "analysis/explain_words.hpp"

#include <algorithm>

namespace svs::analysis {
namespace {

template <auto Last, std::size_t Count>
std::string_view pick(const char* const (&names)[Count], decltype(Last) value) {
  static_assert(Count == static_cast<std::size_t>(Last) + 1);
  return names[static_cast<std::size_t>(value)];
}

// Follows the choice in runtime/src/ordered/worklist_driver.cpp, as far as it is known by now.
Executor ordered_executor(const SiteReport& site) {
  if (site.no_adds) {
    return {"sorted windows",
            "nothing is pushed, so the items run by their footprints in key order"};
  }
  if (!site.stable_source && !site.safe_if) {
    return {"levels", "with no promise, only the items of the earliest key are safe"};
  }
  if (!site.structure_based) {
    return {"implicit KDG", "each round inspects a window again, and its safe sources run"};
  }
  if (site.stable_source) {
    return {"asynchronous KDG", "each item is inspected once, and runs as soon as it is a source"};
  }
  return {"explicit KDG", "each item is inspected once, and each round runs the safe sources"};
}

}  // namespace

std::string_view name_of(Construct construct) {
  return pick<Construct::Statement>({"counted loop", "range loop", "stepped loop", "worklist loop",
                                     "ordered loop", "frontier loop", "channel loop", "statement"},
                                    construct);
}

std::string_view name_of(Plan plan) {
  return pick<Plan::Serialized>({"independent", "inspected", "reinspected", "serialized"}, plan);
}

std::string_view name_of(Mode mode) {
  return pick<Mode::Depend>({"reads", "writes", "adds to", "drains", "overwrites", "reads part of",
                             "writes part of", "completes", "depends on"},
                            mode);
}

std::string_view name_of(Precision precision) {
  return pick<Precision::HiddenState>(
      {"element", "range", "container", "reachable set", "type", "hidden state"}, precision);
}

std::string_view qualifier(Precision precision) {
  return pick<Precision::HiddenState>(
      {"", " (a range)", " (the whole container)", " (all that its links reach)",
       " (any object of its type)", " (hidden state)"},
      precision);
}

std::string reason_for_plan(const SiteReport& site) {
  switch (site.plan) {
    case Plan::Independent:
      return site.conflicts.empty()
                 ? "no two iterations can touch the same memory"
                 : "every address is bounded by the loop's range, so one check at the start shows "
                   "whether iterations meet";
    case Plan::Inspected:
      return site.construct == Construct::Statement
                 ? "its footprint is found when it is spawned, and it waits for the earlier tasks "
                   "that conflict with it"
                 : "footprints are known only at run time, and no task changes another's";
    case Plan::Reinspected: {
      const auto load = std::ranges::find_if(site.accesses, &AccessReport::inspector_loads);
      const std::string source = load != site.accesses.end() ? "'" + load->text + "'" : "data";
      return "its footprint depends on " + source + ", which a task may write";
    }
    case Plan::Serialized:
      break;
  }
  return "its effects are not known";
}

Executor executor_of(const SiteReport& site) {
  if (site.plan == Plan::Serialized) return {"inline", "it runs as plain code"};
  if (site.construct == Construct::Statement) {
    return {"dataflow", "a task starts once the tasks that it waits for have ended"};
  }
  if (site.construct == Construct::OrderedLoop) return ordered_executor(site);
  if (site.construct == Construct::FrontierLoop) {
    return {"chromatic", "color by color, and by footprints where the updates of a color meet"};
  }
  if (site.construct == Construct::WorklistLoop) {
    return {"batches", "the queued items run by their footprints, and then those that they pushed"};
  }
  if (site.plan == Plan::Independent) {
    return {"independent", "chunks of iterations run side by side, with no inspector"};
  }
  if (site.plan == Plan::Reinspected) {
    return {"re-inspected generations",
            "a window ends before the first footprint that may be stale"};
  }
  if (site.any_order) return {"progressive", "a chunk starts if it conflicts with no running one"};
  return {"generations", "each task runs in the generation after its last conflict"};
}

std::vector<std::string_view> clauses_of(const SiteReport& site) {
  std::vector<std::string_view> clauses;
  if (site.any_order) clauses.emplace_back("anyorder");
  if (site.stable_source) clauses.emplace_back("stablesource");
  if (site.safe_if) clauses.emplace_back("safeif");
  return clauses;
}

std::vector<std::string_view> properties_of(const SiteReport& site) {
  std::vector<std::string_view> properties;
  if (site.plan == Plan::Serialized) return properties;
  if (site.construct == Construct::OrderedLoop || site.construct == Construct::WorklistLoop) {
    if (site.no_adds) properties.emplace_back("no-adds");
    // A footprint that never changes cannot grow.
    if (site.structure_based)
      properties.insert(properties.end(), {"structure-based", "non-increasing"});
    if (site.safe_if && site.local_safe_test) properties.emplace_back("local-safe-test");
  }
  if (site.construct == Construct::FrontierLoop && site.writes_neighbors) {
    properties.emplace_back("writes-neighbors");
  }
  return properties;
}

std::vector<std::string_view> hints_for(const SiteReport& site) {
  std::vector<std::string_view> hints;
  if (site.plan == Plan::Serialized) return hints;
  if (site.construct == Construct::FrontierLoop && site.writes_neighbors) {
    hints.emplace_back(
        "an update writes more than its own vertex; its own edges are safe, but if it writes its "
        "neighbors the loop falls back to footprints unless the frontier is built with "
        "svs::distance::two");
  }
  if (site.construct == Construct::OrderedLoop && !site.no_adds && !site.stable_source &&
      !site.safe_if) {
    hints.emplace_back(
        "if few keys are equal, let later items start with 'stablesource' or 'safeif (...)', where "
        "that promise holds");
  }
  return hints;
}

}  // namespace svs::analysis
