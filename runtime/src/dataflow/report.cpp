#include "dataflow/report.hpp"

#include <algorithm>

namespace svs::detail::dataflow {

void graph_report::add_task(word position, site& where, std::span<const access> accesses) {
  for (const word earlier : tasks_behind(predecessors_)) {
    watch_.edge(earlier, position);
    if (const record* found = find(earlier)) {
      watch_.conflict(found->accesses, accesses, 1, found->where, &where);
    }
  }
  remember(position, {&where, {accesses.begin(), accesses.end()}, {}});
}

void graph_report::add_chore(word position, std::span<const task_ref> waited_for) {
  remember(position, {nullptr, {}, tasks_behind(waited_for)});
}

std::vector<word> graph_report::tasks_behind(std::span<const task_ref> entries) const {
  std::vector<word> tasks;
  for (const task_ref& entry : entries) {
    const record* found = find(entry.position);
    if (found != nullptr && found->where == nullptr) {
      tasks.insert(tasks.end(), found->stands_for.begin(), found->stands_for.end());
    } else {
      tasks.push_back(entry.position);
    }
  }
  std::ranges::sort(tasks);
  tasks.erase(std::unique(tasks.begin(), tasks.end()), tasks.end());
  // Chores that wait for chores would otherwise make the edges quadratic in number.
  constexpr std::ptrdiff_t most_edges = 256;
  if (std::ssize(tasks) > most_edges) tasks.erase(tasks.begin(), tasks.end() - most_edges);
  return tasks;
}

const graph_report::record* graph_report::find(word position) const {
  for (const auto& generation : records_) {
    if (const auto found = generation.find(position); found != generation.end()) {
      return &found->second;
    }
  }
  return nullptr;
}

void graph_report::remember(word position, record made) {
  constexpr std::size_t most_weight = std::size_t{1} << 18;
  weight_ += 4 + made.accesses.size() + made.stands_for.size();
  if (weight_ > most_weight) {
    records_[1] = std::exchange(records_[0], {});
    weight_ = 0;
  }
  records_[0].emplace(position, std::move(made));
}

}  // namespace svs::detail::dataflow
