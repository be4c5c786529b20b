// SVS_TRACE: a timeline in the Chrome trace format. It carries the statistics too, under a key
// that trace viewers pass over, so that svs-report needs one file.
#include <set>

#include "observe/formats.hpp"

namespace svs::detail::observe {
namespace {

std::string microseconds(nanoseconds time) { return decimal(static_cast<double>(time) / 1e3, 3); }

json_object label(std::string_view kind, unsigned thread, std::string_view name) {
  return json_object()
      .text("ph", "M")
      .text("name", kind)
      .number("pid", 1)
      .number("tid", thread)
      .json("args", json_object().text("name", name).done());
}

json_object json_of(const event& happened, const recording& data) {
  constexpr std::string_view categories[] = {"run", "tasks", "inline", "scheduler"};
  constexpr std::string_view activities[] = {"inspect", "schedule", "commit", "wait"};
  std::string name = place_of(*data.sites[happened.site]);
  json_object arguments;
  arguments.number("site", happened.site);
  if (happened.what == event::type::scheduler) {
    name = activities[happened.detail];
  } else {
    arguments.number("tasks", happened.tasks);
  }
  if (happened.what == event::type::run) name.insert(0, "run of ");
  if (happened.what == event::type::inline_tasks) {
    arguments.text("reason", name_of(static_cast<reason>(happened.detail)));
  }
  return json_object()
      .text("ph", "X")
      .text("name", name)
      .text("cat", categories[static_cast<std::size_t>(happened.what)])
      .number("pid", 1)
      .number("tid", happened.thread)
      .json("ts", microseconds(happened.start))
      .json("dur", microseconds(happened.duration))
      .json("args", arguments.done());
}

}  // namespace

std::string trace_json(const recording& data) {
  json_array events;
  events.add(label("process_name", 0, data.program));
  std::set<unsigned> threads;
  for (const event& happened : data.events) {
    if (threads.insert(happened.thread).second) {
      events.add(
          label("thread_name", happened.thread, "thread " + std::to_string(happened.thread)));
    }
    events.add(json_of(happened, data));
  }
  return json_object()
             .json("traceEvents", events.done())
             .text("displayTimeUnit", "ns")
             .json("svs", stats_json(data))
             .done() +
         '\n';
}

}  // namespace svs::detail::observe
