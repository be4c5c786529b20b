// Takes a loop through its stretches, and picks the executor for those that run in parallel.
#pragma once

#include <svs/detail/task_source.hpp>

#include "loops/workspace.hpp"
#include "observe.hpp"
#include "pacer.hpp"

namespace svs::detail {

// run_loop() is a pacer and this. Both members move the source past the tasks that they run, up to
// `most`, and return how many that was: at least one, given that the loop is not over.
class loop_driver {
 public:
  // Without a pacer, the tasks' length is taken as unknown.
  loop_driver(site& where, environment variables, task_source& source, loop_options& options,
              observe::run& watch, pacer* pace = nullptr);

  std::size_t run_inline(std::size_t most, observe::reason why);
  std::size_t run_in_parallel(std::size_t most);

 private:
  // The most tasks to prepare at once.
  [[nodiscard]] std::size_t prepare_limit(bool walks) const;
  std::size_t run_prepared(std::size_t most, bool walks);
  bool survey(prepared_tasks& tasks, bool walks);
  void execute(prepared_tasks& tasks);
  bool head_is_apart(std::size_t most);
  std::size_t run_counted_inline(std::size_t most, observe::reason why);
  std::size_t run_directly(std::size_t most, observe::reason why);

  site& site_;
  environment variables_;
  task_source& source_;
  loop_options& options_;
  observe::run& watch_;
  pacer* pace_;
  workspace::lease space_;
  std::size_t done_ = 0;
  std::size_t reach_ = SIZE_MAX;  // follows the distance between tasks that run alone
  std::atomic<unsigned> own_contention_{0};
};

}  // namespace svs::detail
