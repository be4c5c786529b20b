// What the translator tells the runtime about one task statement, loop, or piece of plain code.
#pragma once

#include <atomic>
#include <svs/detail/footprint.hpp>

namespace svs::detail {

class outline;
struct cursor_values;

// The addresses of the variables that a site's inspectors need.
using environment = const void* const*;

// Appends one task's accesses. `item` points to the loop's cursor, or to the item of a worklist,
// frontier or channel; it is null for a statement. Inspectors have no side effects, and throw
// nothing but std::bad_alloc. After a result other than `complete`, drop the task's accesses.
using inspector = inspection (*)(environment variables, const void* item, footprint& out);

// Bounds the accesses of a run of iterations. The cursor of a frontier loop is the vertex.
// It loads what the iterations would, so call it only where at least one iteration is due.
using outliner = void (*)(environment variables, const cursor_values& cursor, outline& out);

enum class plan : std::uint8_t {
  // If outlines of the chunks do not conflict, no inspector runs. Otherwise go on as for
  // `reinspected` if `checks_loads` is set, or else as for `inspected`.
  independent,
  // No task writes what an inspector loads: inspect in any order, in parallel.
  inspected,
  // Inspect in order through a gate; a stale task ends the window. Where an outline of the whole
  // loop lets all of `checked_slots` be ignored, the site is as good as `inspected`.
  reinspected,
  serialized,
};

namespace trait {
inline constexpr unsigned any_order = 1U << 0;
inline constexpr unsigned stable_source = 1U << 1;
// Some inspector load goes through the gate.
inline constexpr unsigned checks_loads = 1U << 2;
// Inspectors read the buffers of containers that tasks may grow. A footprint stays good for its
// window, but no inspector may run while a task does, and no footprint may be kept for later.
inline constexpr unsigned grows = 1U << 3;
// Tasks add to reducers, channels, worklists or frontiers, and so need a journal.
inline constexpr unsigned accumulates = 1U << 4;
// Tasks may push to a worklist. Without it an ordered loop has the no-adds property.
inline constexpr unsigned pushes = 1U << 5;
// An inspector may answer `alone` by design, and not only when a walk runs too long.
inline constexpr unsigned may_run_alone = 1U << 6;
// The `safeif` condition reads nothing that tasks write, though it may call earliest().
inline constexpr unsigned steady_safe_test = 1U << 7;
// Tasks hold further tasks, or call functions that do.
inline constexpr unsigned nests = 1U << 8;
// Tasks add to something other than a worklist or a frontier.
inline constexpr unsigned accumulates_values = 1U << 9;
}  // namespace trait

// The expression behind a slot, for reports.
struct slot_source {
  const char* text;
  const char* file;
  unsigned line;
};

// Constant-initialised, so that tasks may start from static constructors.
struct site {
  const char* file;
  unsigned line;
  plan chosen;
  unsigned traits;
  slot_mask checked_slots;
  inspector inspect;  // null if serialized; for plain code that means "wait for every task"
  outliner sketch;    // may be null, unless independent
  // The loop's own accesses, if a task might meet them: reads for the bound or the traversal, and
  // writes for the variables of integer reductions. `item` is the current cursor. A task that
  // conflicts with them is treated as `alone`; if this gives no footprint, the loop runs inline.
  inspector inspect_head;
  const slot_source* slots;
  slot_index slot_count;
  // Only under --svs-check: an inspector that also lists the accesses which can conflict with
  // nothing.
  inspector inspect_all = nullptr;

  // For the executors: words that their inline fast paths read, and their longer-lived state.
  std::atomic<word> hints[2]{};
  std::atomic<void*> executor_state{};
  std::atomic<void*> statistics{};
  std::atomic<void*> timing{};

  [[nodiscard]] bool has(unsigned traits_wanted) const { return (traits & traits_wanted) != 0; }
};

// Lives until the end of the full expression that starts a loop or a task.
template <std::size_t Count>
struct variable_list {
  const void* addresses[Count + 1];

  operator environment() const { return addresses; }
};

template <class... Variables>
[[gnu::always_inline]] inline variable_list<sizeof...(Variables)> variables(
    Variables&&... variable) {
  return {{const_cast<const void*>(
      static_cast<const volatile void*>(__builtin_addressof(variable)))...}};
}

// Passes a value to variables() without letting the variable's own address escape.
template <class T>
[[gnu::always_inline]] inline T copy_of(const T& value) {
  return value;
}

}  // namespace svs::detail
