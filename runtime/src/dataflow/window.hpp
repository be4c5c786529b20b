// The outstanding tasks of one scope, as its own thread sees them: it puts each task in a node,
// seals nodes for the dispatcher, takes them back, and commits their adds in order.
//
// A long task has a node to itself, and is released as soon as its own predecessors end. Short
// tasks are batched by *generation*, one more than that of the latest node that they wait for.
// Edges then lead only from lower generations to higher, so batching makes no cycle, and batches
// are released like any node: there is no barrier between generations.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "dataflow/dispatcher.hpp"
#include "dataflow/grain.hpp"
#include "dataflow/range_table.hpp"
#include "dataflow/report.hpp"

namespace svs::detail::dataflow {

// A task whose accesses have been prepared.
struct arrival {
  const spawn_request& request;
  verdict how;
  word height;
  std::span<const access> accesses;  // as inspected, for reports
  bool adds;
};

class window {
 public:
  void start(site& first_site);
  // The window must be empty.
  void stop();

  // To enter a task: begin_entry(), prepare() for each access, add_task(), then end_entry().
  void begin_entry();
  void prepare(const access& use, const void* kind) {
    table_.prepare(use, kind, {join_, conflicts_, exclusions_});
    ++entry_weight_;
  }
  node& add_task(const arrival& task);
  void end_entry(node& holder);

  // Enters work of the executor's own, which writes `ranges` and also waits for `after`. It keeps
  // the adds of those nodes from being committed until it has run.
  template <class Closure>
  void add_chore(std::span<const byte_range> ranges, std::span<const task_ref> after,
                 Closure closure) {
    add_chore(ranges, after, closure_type_of<Closure>, &closure);
  }

  // A position for a task that runs inline.
  word take_position() { return next_position_++; }

  // The pending tasks that code with these accesses must wait for. The next entry replaces them.
  const std::vector<task_ref>& find_conflicts(std::span<const access> uses);

  void seal(node& holder);
  void seal_all();
  void reclaim() {
    if (dispatcher_.has_finished()) reclaim_finished();
  }
  // Commits adds that only a claim was holding back.
  void commit_adds();

  // Each of these runs nodes meanwhile.
  void wait_for(std::span<const task_ref> wanted);
  void wait_until(function_ref<bool()> holds);
  void make_room();
  // Does not wait if none is ready.
  void run_a_batch();
  void drain();

  [[nodiscard]] bool empty() const { return live_nodes_ == 0; }
  [[nodiscard]] bool is_full() const { return exceeds(most_nodes_, most_weight); }
  // Whether more batches would only push the earlier ones out of the cache.
  [[nodiscard]] bool is_ahead() const { return is_ahead_; }
  [[nodiscard]] bool has_adds() const { return !ledger_.empty(); }
  [[nodiscard]] std::size_t long_nodes() const { return long_nodes_; }

  // The time saved since the last call, compared with running the tasks inline: what other threads
  // ran, less this thread's idle time and what was charged for bookkeeping.
  float take_gain();
  void charge(std::int64_t nanoseconds) { gain_ns_ -= static_cast<double>(nanoseconds); }
  // All the time that the scope's thread has spent in waits, idle or not.
  [[nodiscard]] std::int64_t waited_ns() const { return waited_ns_; }

  [[nodiscard]] range_table& table() { return table_; }
  [[nodiscard]] dispatcher& workers() { return dispatcher_; }
  [[nodiscard]] frame* enclosing_frame() const { return enclosing_frame_; }

 private:
  // Weight counts accesses and closure bytes; this much keeps a scope to some tens of megabytes.
  static constexpr std::size_t most_weight = std::size_t{1} << 17;

  struct joiner {
    task_ref operator()(const std::vector<task_ref>& tasks) const { return self->add_join(tasks); }
    window* self;
  };
  struct witness {
    void operator()(const task_ref& earlier) const { self->report_->note_predecessor(earlier); }
    window* self;
  };

  // Where a task stands among the nodes that it waits for.
  struct standing {
    word generation = 0;     // the least that a new node for it may have
    node* latest = nullptr;  // the one predecessor of the generation before, if there is but one
    task_ref anchor;
  };

  static standing standing_after(std::span<const task_ref> predecessors);
  node& open_node(const standing& place, std::size_t closure_bytes);
  node& batch_for(const arrival& task, const standing& place);
  task_ref add_join(const std::vector<task_ref>& tasks);
  void add_chore(std::span<const byte_range> ranges, std::span<const task_ref> after,
                 const closure_type& type, void* closure);

  [[nodiscard]] bool exceeds(std::size_t nodes, std::size_t weight) const {
    return live_nodes_ > nodes || (live_weight_ > weight && live_nodes_ > 2 * threads_);
  }

  void change_backlog(double change_ns);
  void reclaim_finished();
  void learn_from(const node& ended);
  void retire(node& ended);
  void help_until(function_ref<bool()> holds, const appetite& wanted);

  dispatcher dispatcher_;
  range_table table_;
  conflict_set conflicts_;
  std::vector<exclusion_claim> exclusions_;
  std::size_t entry_weight_ = 0;
  joiner join_{this};

  std::vector<std::unique_ptr<node>> all_nodes_;
  std::vector<node*> free_nodes_;
  std::vector<node*> open_nodes_;  // oldest first
  std::deque<node*> ledger_;       // nodes with adds to commit, in sequential order

  frame* enclosing_frame_ = nullptr;
  journal* enclosing_journal_ = nullptr;
  word next_position_ = 1;
  std::size_t threads_ = 1;
  std::size_t most_nodes_ = 0;
  std::size_t live_nodes_ = 0;
  std::size_t live_weight_ = 0;
  std::size_t long_nodes_ = 0;
  double backlog_ns_ = 0;  // the expected work in sealed batches that have not ended
  float batch_limit_ns_ = 0;
  bool is_ahead_ = false;
  double gain_ns_ = 0;
  double work_ns_ = 0;
  std::int64_t waited_ns_ = 0;

  std::optional<graph_report> report_;
  witness witness_{this};
  function_ref<void(const task_ref&)> witness_ref_{witness_};
};

}  // namespace svs::detail::dataflow
