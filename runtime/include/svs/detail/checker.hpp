// The library behind --svs-check. It sees every load and store through the hooks of the compiler's
// -fsanitize=thread instrumentation, and compares them with the running tasks' footprints.
#pragma once

#include <cstddef>
#include <svs/detail/site.hpp>

namespace svs::detail::checked {

class witness;

// In a footprint that owes nothing to `touches`.
inline constexpr word wholly_inferred = hidden_state + 64;

// The tasks of one loop or scope, which could have run side by side.
class run {
 public:
  run();
  run(const run&) = delete;
  run& operator=(const run&) = delete;
  ~run();

  // Promises. A round looks at the earliest pending items in key order. One that conflicts with
  // none before it could start early if `promised`; false ends the round.
  void start_round();
  bool consider(site& where, environment variables, const void* item, bool promised);
  // Before a task runs. `item` is what consider() was given for it.
  void select(const void* item, bool shares_key);

 private:
  friend class watch;
  witness* witness_;
};

struct bytes {
  const void* begin;
  std::size_t size;
};

// Checks this thread's accesses while it lives. All of the stack below `frame` is the task's own.
class watch {
 public:
  enum class subject : unsigned char { task_body, task_with_owning_item, key };

  watch(run& tasks, site& where, environment variables, bytes item, const void* frame,
        subject what);
  watch(const watch&) = delete;
  watch& operator=(const watch&) = delete;
  ~watch();

 private:
  witness* witness_ = nullptr;  // or the task is not watched
};

}  // namespace svs::detail::checked
