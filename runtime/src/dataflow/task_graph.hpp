// What a scope does while it has tasks outstanding: inspects each new task and each piece of plain
// code, and decides whether it runs now, waits, or enters the window.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <svs/detail/scope.hpp>
#include <vector>

#include "dataflow/add_keeper.hpp"
#include "dataflow/renamer.hpp"
#include "dataflow/window.hpp"

namespace svs::detail {

class task_graph {
 public:
  explicit task_graph(task_graph* enclosing);

  // `first` is the verdict on the task that the next submit() brings.
  void open(site& first_site, const dataflow::verdict& first);
  // No task may be outstanding. A task's exception stays until rethrow().
  void close();

  void submit(const spawn_request& request);
  // For plain code. Neither of these throws a task's exception.
  void wait(site& where, environment variables);
  void drain();

  // If a task has failed, waits for the rest and throws the earliest exception.
  void rethrow();

  // Whether the scope can go back to its inline fast path. Reports want one run for each scope.
  [[nodiscard]] bool may_close() { return is_idle() && !watch(); }
  [[nodiscard]] bool is_unwinding() const { return std::uncaught_exceptions() > exceptions_; }

  // A thread's open graphs nest like its calls, so it keeps one for each depth and reuses them.
  task_graph* const enclosing;
  const unsigned depth;
  std::unique_ptr<task_graph> deeper;

 private:
  observe::run& watch() { return window_.workers().watch(); }
  [[nodiscard]] bool is_idle() const {
    return window_.empty() && !renamer_.is_active() && !adds_.is_streaming();
  }
  [[nodiscard]] bool has_failed() { return window_.workers().failure().failed(); }

  void meet_site(site& where, dataflow::site_grain& grain);
  [[nodiscard]] bool is_reentered(const site& where) const;
  bool inspect(site& where, environment variables);
  bool await_load(word begin, word end);
  void await(std::span<const access> uses);
  [[nodiscard]] bool is_unobstructed(std::span<const access> uses);
  void run_inline(const spawn_request& request, const dataflow::verdict& how);
  void defer(const spawn_request& request, dataflow::verdict how, word height);
  std::span<const access> compacted(std::span<const access> uses, dataflow::site_grain& grain);
  void throttle(const dataflow::site_grain& grain);
  void note_quiet_call();
  void share_gain();

  [[nodiscard]] std::span<const access> inspected() const {
    return {footprint_.data(), footprint_.size()};
  }

  dataflow::window window_;
  dataflow::renamer renamer_{window_};
  dataflow::add_keeper adds_{window_};

  footprint footprint_;
  std::vector<access> loads_;  // what the inspector of an `anyorder` task has loaded
  bool keeps_loads_ = false;
  std::vector<access> redirected_;

  site* first_site_ = nullptr;
  std::optional<dataflow::verdict> first_verdict_;
  std::vector<site*> sites_;  // used since the gain was last shared
  int exceptions_ = 0;
  bool eager_ = false;
  unsigned submissions_ = 0;
  unsigned quiet_calls_ = 0;
  unsigned tasks_since_gain_ = 0;
  unsigned unmeasured_tasks_ = 0;
};

}  // namespace svs::detail
