#include <chrono>
#include <utility>

#include "observe/recording.hpp"
#include "pool.hpp"

namespace svs::detail::observe {
namespace {

std::string text_or_empty(const char* text) { return text != nullptr ? text : ""; }

}  // namespace

nanoseconds now() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

recorder& recorder::instance() {
  static auto* const only = new recorder;
  return *only;
}

site_record& recorder::record_of(site& where) {
  // Acquire and release: a thread that sees the pointer sees the copied text.
  if (void* known = where.statistics.load(std::memory_order_acquire)) {
    return *static_cast<site_record*>(known);
  }
  const unsigned threads = thread_count();
  const std::lock_guard lock(mutex);
  data.threads = threads;
  if (void* known = where.statistics.load(std::memory_order_relaxed)) {
    return *static_cast<site_record*>(known);
  }
  site_record& record = *data.sites.emplace_back(new site_record);
  record.index = data.sites.size() - 1;
  record.file = text_or_empty(where.file);
  record.line = where.line;
  record.chosen = where.chosen;
  if (where.slots != nullptr) {
    for (const slot_source& slot : std::span(where.slots, where.slot_count)) {
      record.slots.push_back({text_or_empty(slot.text), text_or_empty(slot.file), slot.line});
    }
  }
  where.statistics.store(&record, std::memory_order_release);
  return record;
}

void recorder::add(const event& happened) {
  if (event_limit == 0) return;
  const std::lock_guard lock(mutex);
  if (data.events.size() == event_limit) {
    ++data.dropped_events;
    return;
  }
  data.events.push_back(happened);
  data.events.back().start -= origin;
}

void count_untimed(site& where, reason why, std::uint64_t tasks) {
  recorder& all = recorder::instance();
  site_record& record = all.record_of(where);
  const std::lock_guard lock(all.mutex);
  record.sums.tasks += tasks;
  record.sums.inline_tasks[static_cast<std::size_t>(why)] += tasks;
}

void start_recording() { watchers.fetch_or(watcher::recorder); }

totals take_totals(site& where) {
  recorder& all = recorder::instance();
  site_record& record = all.record_of(where);
  const std::lock_guard lock(all.mutex);
  record.runs_by_executor.clear();
  record.conflicts.clear();
  return std::exchange(record.sums, {});
}

}  // namespace svs::detail::observe
