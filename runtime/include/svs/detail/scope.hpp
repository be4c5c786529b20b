// The entry points for statement tasks. A scope is one pointer, null while no task is outstanding.
// Its address never escapes, so where tasks run inline the compiler drops every wait.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <new>
#include <svs/detail/site.hpp>
#include <svs/hooks.hpp>
#include <svs/stage.hpp>
#include <type_traits>
#include <utility>

#ifdef __cpp_exceptions
#define SVS_DETAIL_TRY try
// Outstanding tasks come before the code that threw, so an exception of theirs takes its place.
#define SVS_DETAIL_JOIN(tasks) \
  catch (...) {                \
    (tasks).sync();            \
    throw;                     \
  }
#else
#define SVS_DETAIL_TRY
#define SVS_DETAIL_JOIN(tasks)
#endif

namespace svs::detail {

struct clauses {
  [[nodiscard]] constexpr clauses kind(const svs::kind& named) const { return {&named, urgency}; }
  [[nodiscard]] constexpr clauses priority(int hint) const { return {order_kind, hint}; }

  const svs::kind* order_kind = nullptr;
  int urgency = 0;
};

struct closure_type {
  std::size_t size;
  std::size_t alignment;
  void (*move)(void* to, void* from);
  void (*run)(void* closure);
  void (*destroy)(void* closure);  // null if trivial
};

template <class Closure>
inline constexpr closure_type closure_type_of{
    sizeof(Closure), alignof(Closure),
    [](void* to, void* from) { ::new (to) Closure(std::move(*static_cast<Closure*>(from))); },
    [](void* closure) { (*static_cast<Closure*>(closure))(); },
    std::is_trivially_destructible_v<Closure>
        ? nullptr
        : +[](void* closure) { static_cast<Closure*>(closure)->~Closure(); }};

// A task on its way to the executor; all of it is borrowed.
struct spawn_request {
  site& where;
  clauses options;
  environment variables;
  const closure_type& type;
  void* closure;
  word stack;  // the address of the spawning frame
};

// A spawn's *height* is the address of its stack frame less the origin. A thread that runs a task
// shifts its origin so that the task seems to start just below its spawn. Height thus measures
// depth in a recursion on any thread, and inline calls need not count their depth.
struct spawn_state {
  word origin;
  int spawns_until_review;
};
SVS_DETAIL_API inline constinit thread_local spawn_state this_thread_spawns{};

class task_graph;

// Null if the task is to run inline after all.
SVS_DETAIL_API task_graph* open_graph(site& where, word stack);
// These two return null once they have closed the graph. If they throw, it is still open.
SVS_DETAIL_API task_graph* submit(task_graph* graph, const spawn_request& request);
SVS_DETAIL_API task_graph* wait_for_conflicts(task_graph* graph, site& where, environment);
// Keeps a task's exception for the next call.
SVS_DETAIL_API void wait_quietly(task_graph* graph, site& where, environment) noexcept;
// Both close the graph, and throw the earliest exception; `leave` not while the stack unwinds.
SVS_DETAIL_API void join(task_graph* graph);
SVS_DETAIL_API void leave(task_graph* graph);

class scope {
 public:
  scope() = default;
  scope(const scope&) = delete;
  scope& operator=(const scope&) = delete;
  [[gnu::always_inline]] ~scope() noexcept(false) {
    if (busy()) leave(graph_);
  }

  [[nodiscard, gnu::always_inline]] bool busy() const {
    return __builtin_expect(graph_ != nullptr, 0);
  }

  template <class Closure, class... Variables>
    requires(!std::is_same_v<std::remove_cvref_t<Closure>, clauses>)
  [[gnu::always_inline]] void spawn(site& where, Closure&& closure, Variables&&... variable) {
    spawn(where, clauses{}, std::forward<Closure>(closure), variable...);
  }

  template <class Closure, class... Variables>
  [[gnu::always_inline]] void spawn(site& where, clauses options, Closure&& closure,
                                    Variables&&... variable) {
    const word stack = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
    if (!busy()) {
      if (!runs_inline(where, stack)) graph_ = open_graph(where, stack);
      if (!busy()) return static_cast<void>(closure());
    }
    // A copy, so that the closure itself can stay in registers on the inline path.
    using stored = std::remove_cvref_t<Closure>;
    stored passed(std::forward<Closure>(closure));
    graph_ = submit(graph_, {where, options, variables(variable...), closure_type_of<stored>,
                             __builtin_addressof(passed), stack});
  }

  template <class... Variables>
  [[gnu::always_inline]] void wait(site& where, Variables&&... variable) {
    if (busy()) graph_ = wait_for_conflicts(graph_, where, variables(variable...));
  }

  [[gnu::always_inline]] void sync() {
    if (!busy()) return;
    task_graph* const graph = graph_;
    graph_ = nullptr;
    join(graph);
  }

 private:
  friend class lifetime;

  // The site's first hint is its cut-off: the height below which its tasks run inline.
  [[gnu::always_inline]] static bool runs_inline(const site& where, word stack) {
    const word cutoff = where.hints[0].load(std::memory_order_relaxed);
    if (__builtin_expect(stack - this_thread_spawns.origin >= cutoff, 0)) return false;
    if (__builtin_expect(watchers.load(std::memory_order_relaxed) != 0, 0)) return false;
    return __builtin_expect(--this_thread_spawns.spawns_until_review > 0, 1);
  }

  task_graph* graph_ = nullptr;
};

// Declared just after a local variable: waits for the tasks that use it before its life ends.
class lifetime {
 public:
  template <class Variable>
  [[gnu::always_inline]] lifetime(const scope& tasks, site& where, Variable&& variable)
      : tasks_(tasks), site_(where), address_(variables(variable).addresses[0]) {}
  lifetime(const lifetime&) = delete;
  lifetime& operator=(const lifetime&) = delete;
  [[gnu::always_inline]] ~lifetime() {
    if (tasks_.busy()) wait_quietly(tasks_.graph_, site_, variable_list<1>{{address_}});
  }

 private:
  const scope& tasks_;
  site& site_;
  const void* address_;
};

}  // namespace svs::detail
