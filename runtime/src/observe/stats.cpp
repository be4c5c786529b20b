// SVS_STATS: a summary of each site, the one that lost most time first.
#include <algorithm>
#include <functional>

#include "observe/formats.hpp"

namespace svs::detail::observe {
namespace {

constexpr std::size_t conflicts_in_text = 5;
constexpr std::size_t conflicts_in_json = 20;

double ratio(nanoseconds part, nanoseconds whole) {
  return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : 0;
}

double parallelism(const totals& sums) { return ratio(sums.work, sums.span); }

double scheduler_share(const totals& sums) {
  return ratio(sums.scheduler, sums.work + sums.scheduler);
}

// The time beyond what the work would take if it were spread evenly over the threads for free.
nanoseconds lost_time(const totals& sums, const recording& data) {
  return std::max<nanoseconds>(sums.time - sums.work / data.threads, 0);
}

std::vector<site_record*> ranked_sites(const recording& data) {
  std::vector<site_record*> sites = data.sites;
  std::ranges::sort(sites, std::greater{},
                    [&](const site_record* each) { return lost_time(each->sums, data); });
  return sites;
}

struct blamed {
  const expression* earlier;
  const expression* later;
  std::uint64_t count;
};

std::vector<blamed> worst_conflicts(const site_record& record, const recording& data,
                                    std::size_t most) {
  std::vector<blamed> worst;
  for (const auto& [key, count] : record.conflicts) {
    const auto& [earlier_site, earlier, later] = key;
    worst.push_back({&data.sites[earlier_site]->slots[earlier], &record.slots[later], count});
  }
  std::ranges::sort(worst, std::greater{}, &blamed::count);
  worst.resize(std::min(most, worst.size()));
  return worst;
}

std::string_view name_of(plan chosen) {
  constexpr std::string_view names[] = {"independent", "inspected", "reinspected", "serialized"};
  return names[static_cast<std::size_t>(chosen)];
}

std::string text_of(const expression& source) {
  return source.text + " (" + source.file + ':' + std::to_string(source.line) + ')';
}

std::string json_of(const expression& source) {
  return json_object()
      .text("expression", source.text)
      .text("file", source.file)
      .number("line", source.line)
      .done();
}

std::string text_of(const site_record& record, const recording& data) {
  std::string out = '\n' + place_of(record) + '\n';
  const auto row = [&](std::string label, const std::string& value) {
    label.resize(17, ' ');
    out += "  " + label + value + '\n';
  };
  const totals& sums = record.sums;
  row("plan", std::string(name_of(record.chosen)));
  for (const auto& [executor, runs] : record.runs_by_executor) {
    row("executor", executor + ", " + counted(runs, "run"));
  }
  row("tasks", std::to_string(sums.tasks) + ", in " + counted(sums.windows, "window") + " and " +
                   counted(sums.generations, "generation"));
  for (std::size_t why = 0; why < reason_count; ++why) {
    if (sums.inline_tasks[why] == 0) continue;
    row("inline", counted(sums.inline_tasks[why], "task") + ": " +
                      std::string(name_of(static_cast<reason>(why))));
  }
  row("time",
      duration_text(sums.time) + ", of which " + duration_text(lost_time(sums, data)) + " lost");
  row("work", duration_text(sums.work));
  row("span", duration_text(sums.span));
  row("parallelism", decimal(parallelism(sums), 1));
  row("scheduler", decimal(100 * scheduler_share(sums), 1) + "%: " + duration_text(sums.scheduler) +
                       ", of which " + duration_text(sums.serial_scheduler) + " serial");
  row("true conflicts", std::to_string(sums.true_conflicts));
  for (const blamed& pair : worst_conflicts(record, data, conflicts_in_text)) {
    row("", std::to_string(pair.count) + "  " + text_of(*pair.later) + " after " +
                text_of(*pair.earlier));
  }
  row("false conflicts", std::to_string(sums.false_conflicts));
  return out;
}

json_object json_of(const site_record& record, const recording& data) {
  const totals& sums = record.sums;
  json_object executors;
  for (const auto& [executor, runs] : record.runs_by_executor) executors.number(executor, runs);
  json_array inlined;
  for (std::size_t why = 0; why < reason_count; ++why) {
    if (sums.inline_tasks[why] == 0) continue;
    inlined.add(json_object()
                    .text("reason", name_of(static_cast<reason>(why)))
                    .number("tasks", sums.inline_tasks[why]));
  }
  json_array conflicts;
  for (const blamed& pair : worst_conflicts(record, data, conflicts_in_json)) {
    conflicts.add(json_object()
                      .number("count", pair.count)
                      .json("earlier", json_of(*pair.earlier))
                      .json("later", json_of(*pair.later)));
  }
  return json_object()
      .number("id", record.index)
      .text("file", record.file)
      .number("line", record.line)
      .text("plan", name_of(record.chosen))
      .json("executors", executors.done())
      .number("runs", sums.runs)
      .number("tasks", sums.tasks)
      .json("inline", inlined.done())
      .number("windows", sums.windows)
      .number("generations", sums.generations)
      .number("time_ns", sums.time)
      .number("lost_ns", lost_time(sums, data))
      .number("work_ns", sums.work)
      .number("span_ns", sums.span)
      .json("parallelism", decimal(parallelism(sums), 3))
      .number("scheduler_ns", sums.scheduler)
      .number("serial_scheduler_ns", sums.serial_scheduler)
      .json("scheduler_share", decimal(scheduler_share(sums), 4))
      .number("true_conflicts", sums.true_conflicts)
      .number("false_conflicts", sums.false_conflicts)
      .json("conflicts", conflicts.done());
}

}  // namespace

std::string stats_text(const recording& data) {
  std::string out = "SvS statistics, version " + std::to_string(format_version) + ": " +
                    data.program + ", " + counted(data.threads, "thread") + ", " +
                    duration_text(data.duration) + '\n';
  if (data.sites.empty()) out += "No task reached the runtime.\n";
  for (const site_record* record : ranked_sites(data)) out += text_of(*record, data);
  return out;
}

std::string stats_json(const recording& data) {
  json_array sites;
  for (const site_record* record : ranked_sites(data)) sites.add(json_of(*record, data));
  return json_object()
             .text("format", "svs-stats")
             .number("version", format_version)
             .text("program", data.program)
             .text("directory", data.directory)
             .number("threads", data.threads)
             .number("duration_ns", data.duration)
             .number("dropped_events", data.dropped_events)
             .json("sites", sites.done())
             .done() +
         '\n';
}

}  // namespace svs::detail::observe
