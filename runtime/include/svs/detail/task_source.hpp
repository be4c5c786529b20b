// A loop as the executors see it, with its types erased.
#pragma once

#include <cstddef>
#include <cstdint>
#include <svs/detail/journal.hpp>
#include <svs/detail/outline.hpp>
#include <svs/detail/site.hpp>

namespace svs::detail {

namespace observe {
class run;
}

// Prepared tasks [begin, end).
struct task_span {
  std::uint32_t begin;
  std::uint32_t end;
};

// Tasks that one thread runs back to back.
struct task_batch {
  const task_span* spans;
  std::size_t span_count;
  journal* entries;     // told where each span starts, unless null
  std::size_t reached;  // after an exception, the task that threw it
};

// Keeps a traversal from running ahead of tasks that would change its course.
class lookahead {
 public:
  // Whether the loop's head may be evaluated at this cursor before the admitted tasks have run.
  virtual bool may_test(const void* cursor) = 0;
  // Whether the traversal may also pass the task at that cursor.
  virtual bool admit(const void* cursor) = 0;

 protected:
  ~lookahead() = default;
};

// The const members are called from many threads, and the others from the loop's own.
class task_source {
 public:
  static constexpr std::size_t unknown = SIZE_MAX;

  // Zero if the loop is over. Otherwise a lower bound on the tasks left, or `unknown`.
  virtual std::size_t remaining() = 0;

  // Runs the next tasks, from one to `most`, exactly as the sequential loop does.
  virtual std::size_t run_directly(std::size_t most) = 0;

  // Numbers up to `most` of the next tasks from zero, and returns how many. If none, the next task
  // must run directly. `guard` may be null, and matters only if remaining() is `unknown`.
  virtual std::size_t prepare(std::size_t most, lookahead* guard) = 0;
  // Moves the loop past the first `count` prepared tasks.
  virtual void skip(std::size_t count) = 0;

  virtual void run(task_batch& batch) const = 0;
  virtual inspection inspect(inspector function, environment variables, std::size_t task_id,
                             footprint& out) const = 0;
  // Appends the accesses of all the span's tasks. False if one is not `complete`. A final class
  // overrides it with the same text, which then saves a call for each task.
  virtual bool inspect_all(inspector function, environment variables, task_span span,
                           footprint& out) const {
    return inspect_each(*this, function, variables, span, out);
  }
  // The argument of site::sketch that covers a span, if the loop has one.
  virtual bool describe(task_span span, cursor_values& out) const = 0;

 protected:
  ~task_source() = default;

  template <class Source>
  static bool inspect_each(const Source& source, inspector function, environment variables,
                           task_span span, footprint& out) {
    for (std::size_t task_id = span.begin; task_id != span.end; ++task_id) {
      out.start_task();
      if (source.inspect(function, variables, task_id, out) != inspection::complete) return false;
    }
    return true;
  }
};

struct loop_options {
  bool keep_order = false;        // in spite of trait::any_order
  bool has_fast_path = false;     // the executor may arm site::hints
  observe::run* watch = nullptr;  // the caller's, if it reports the run itself
  bool ran_alone = false;         // set if a task ran directly, and may have been `alone`
};

// Runs the loop to its end. After an exception the loop stands at the task that threw it.
SVS_DETAIL_API void run_loop(site& where, environment variables, task_source& source,
                             loop_options& options);

// Counts tasks in a register, and publishes the count however the block is left.
struct task_counter {
  std::size_t& published;
  std::size_t value;

  ~task_counter() { published = value; }
};

// Implements task_source::run(), given `run_span(run, span, counter)`.
template <class Body, class RunSpan>
[[gnu::always_inline]] inline void run_batch(const Body& body, task_batch& batch,
                                             RunSpan run_span) {
  body.batch([&](auto& run) __attribute__((always_inline)) {
    journal* const entries = batch.entries;
    const task_span* const end = batch.spans + batch.span_count;
    task_counter next{batch.reached, 0};
    for (const task_span* span = batch.spans; span != end; ++span) {
      next.value = span->begin;
      if (entries != nullptr) entries->start_task(span->begin);
      run_span(run, *span, next.value);
    }
  });
}

}  // namespace svs::detail
