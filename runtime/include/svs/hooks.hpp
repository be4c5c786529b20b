// Calls before and after each task, for a profiler or counters of the user's own. The sequential
// build has no tasks, so there the hooks are accepted and never called.
#pragma once

#include <atomic>
#include <svs/detail/access.hpp>

namespace svs {

// Where the task's keyword stands.
struct task_info {
  const char* file;
  unsigned line;
};

// Both run on the task's own thread, so on several threads at once, and must not throw. `after`
// is also called when the task throws. Either may be null.
struct task_hooks {
  void (*before)(const task_info& info, void* context) = nullptr;
  void (*after)(const task_info& info, void* context) = nullptr;
  void* context = nullptr;
};

namespace detail {

namespace watcher {
inline constexpr unsigned unknown = 1U << 0;  // the environment has not been read yet
inline constexpr unsigned recorder = 1U << 1;
inline constexpr unsigned hooks = 1U << 2;
}  // namespace watcher

// One word for all who watch tasks, so that an executor needs one branch to learn that nobody does.
SVS_DETAIL_API inline std::atomic<unsigned> watchers{watcher::unknown};
SVS_DETAIL_API inline task_hooks installed_hooks;

}  // namespace detail

// Replaces the hooks; `set_task_hooks({})` removes them. Call it while no task is outstanding.
inline void set_task_hooks(const task_hooks& hooks) {
  detail::installed_hooks = hooks;
  if (hooks.before != nullptr || hooks.after != nullptr) {
    detail::watchers.fetch_or(detail::watcher::hooks);
  } else {
    detail::watchers.fetch_and(~detail::watcher::hooks);
  }
}

}  // namespace svs
