// Tells the observers the edges and conflicts of a scope's tasks. It exists only while one watches.
#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "dataflow/node.hpp"
#include "observe.hpp"

namespace svs::detail::dataflow {

class graph_report {
 public:
  explicit graph_report(observe::run& watch) : watch_(watch) {}

  // A direct predecessor of the entry that is being prepared.
  void note_predecessor(const task_ref& earlier) { predecessors_.push_back(earlier); }
  void restart() { predecessors_.clear(); }

  void add_task(word position, site& where, std::span<const access> accesses);
  // Chores are not drawn: an edge from one stands for edges from the tasks that it waited for.
  void add_chore(word position, std::span<const task_ref> waited_for);
  [[nodiscard]] std::span<const task_ref> predecessors() const { return predecessors_; }

 private:
  struct record {
    site* where = nullptr;
    std::vector<access> accesses;
    std::vector<word> stands_for;
  };

  [[nodiscard]] std::vector<word> tasks_behind(std::span<const task_ref> entries) const;
  [[nodiscard]] const record* find(word position) const;
  void remember(word position, record made);

  observe::run& watch_;
  std::vector<task_ref> predecessors_;
  // Two generations of records, which bounds the memory.
  std::unordered_map<word, record> records_[2];
  std::size_t weight_ = 0;
};

}  // namespace svs::detail::dataflow
