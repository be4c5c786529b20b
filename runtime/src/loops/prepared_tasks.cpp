#include "loops/prepared_tasks.hpp"

#include <algorithm>

#include "task_clock.hpp"

namespace svs::detail {

void prepared_tasks::run_span(unsigned lane, task_span span, observe::batch_kind kind) {
  const auto run = [&](std::size_t first, std::size_t size) {
    const task_span part{static_cast<std::uint32_t>(first),
                         static_cast<std::uint32_t>(first + size)};
    run_list(lane, {&part, 1});
  };
  watch.tasks(span.begin, span.end - span.begin, run, kind);
}

void prepared_tasks::run_list(unsigned lane, std::span<const task_span> tasks) {
  const task_clock timed;
  journal* entries = journals != nullptr ? &(*journals)[lane] : nullptr;
  const journal_scope deferring(entries != nullptr ? entries : current_journal);
  while (!tasks.empty()) {
    // A list is not in program order, so after a failure each span is judged by itself.
    const std::uint64_t failed = failure.position();
    task_batch batch{tasks.data(), failed == earliest_failure::none ? tasks.size() : 1, entries, 0};
    try {
      if (tasks.front().begin < failed) source.run(batch);
    } catch (...) {
      failure.record(batch.reached);
      const auto threw = std::find_if(tasks.begin(), tasks.end(), [&](task_span span) {
        return span.begin <= batch.reached && batch.reached < span.end;
      });
      batch.span_count = threw - tasks.begin() + 1;
    }
    tasks = tasks.subspan(batch.span_count);
  }
}

void prepared_tasks::finish(std::uint32_t end) {
  watch.barrier();
  done = static_cast<std::uint32_t>(std::min<std::uint64_t>(end, failure.position()));
  if (journals == nullptr) return;
  const auto timer = watch.serial(observe::activity::commit);
  try {
    journals->commit(failure.position());
  } catch (...) {
    commit_error = std::current_exception();
  }
}

}  // namespace svs::detail
