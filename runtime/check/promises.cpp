#include "promises.hpp"

#include <bit>
#include <span>
#include <svs/detail/errors.hpp>
#include <utility>

#include "source_lines.hpp"

namespace svs::detail::checked {

namespace {

constexpr word longest_indexed = 512;

template <class Index, class Action>
void for_each_entry(Index& index, word begin, word end, Action act) {
  for (word at = begin / 8; at * 8 < end; ++at)
    act(index[(at * 0x9E3779B97F4A7C15 >> 32) % index.size()]);
}

}  // namespace

promises::early_task* promises::find_early(const void* item) {
  const auto found = std::ranges::find(early_, item, &early_task::item);
  return found == early_.end() ? nullptr : &*found;
}

void promises::set_indexed(const early_task& task, bool is_in) {
  const word bit = word{1} << (&task - early_.data());
  const auto set = [&](word& bits) { bits = is_in ? bits | bit : bits & ~bit; };
  for (const bool is_write : {false, true}) {
    for (const auto [begin, end] : task.ranges[is_write]) {
      if (end - begin > longest_indexed) {
        set(unindexed_);
      } else {
        for_each_entry(index_, begin, end, [&](users& entry) { set(entry[is_write]); });
      }
    }
  }
}

void promises::start_run() {
  if (!std::exchange(any_, false)) return;
  for (const early_task& task : early_) {
    if (task.item != nullptr) select(task.item, true);
  }
  overtaken_ = {};
}

void promises::start_round() {
  any_ = true;
  round_reads_.clear();
  round_writes_.clear();
}

bool promises::consider(site& where, environment variables, const void* item, bool promised) {
  footprint& out = candidate_;
  out.clear();
  out.start_task();
  out.set_gate([](void* round, word begin,
                  word end) { return !static_cast<byte_map*>(round)->meets(begin, end); },
               &round_writes_);
  if (where.inspect == nullptr || where.inspect(variables, item, out) != inspection::complete)
    return false;
  const std::span accesses(out.task_begin(), out.task_end());
  const auto conflicts = [&](const access& each) {
    return round_writes_.meets(each.begin, each.end) ||
           (modifies(each.how) && round_reads_.meets(each.begin, each.end));
  };
  early_task* const task = promised && find_early(item) == nullptr ? find_early(nullptr) : nullptr;
  if (task != nullptr && std::ranges::none_of(accesses, conflicts)) {
    task->item = item;
    for (const access& each : accesses) task->ranges[modifies(each.how)].add(each.begin, each.end);
    for (range_list& each : task->ranges) each.settle();
    set_indexed(*task, true);
  }
  for (const access& each : accesses)
    (modifies(each.how) ? round_writes_ : round_reads_).add(each.begin, each.end, where);
  return true;
}

void promises::select(const void* item, bool shares_key) {
  overtaken_ = {};
  early_task* const task = find_early(item);
  if (task == nullptr) return;
  set_indexed(*task, false);
  if (!shares_key) overtaken_ = std::move(task->overtaken);
  task->item = nullptr;
  task->overtaken = {};
  for (range_list& each : task->ranges) each.clear();
}

void promises::note(word begin, word end, bool is_write, const origin& from) {
  if (const origin* earlier = overtaken_.conflict(begin, end, is_write)) {
    fatal_error(from.where->file, from.where->line,
                "the promise of this loop is broken: a task that conflicted with no earlier "
                "pending task came to conflict with one; "
                "it accesses at %s what that task accessed at %s",
                source_line_of(from.code).c_str(), source_line_of(earlier->code).c_str());
  }
  word suspects = end - begin > longest_indexed ? ~word{0} : unindexed_;
  if (suspects != ~word{0}) {
    for_each_entry(index_, begin, end,
                   [&](const users& entry) { suspects |= entry[1] | (is_write ? entry[0] : 0); });
  }
  for (; suspects != 0; suspects &= suspects - 1) {
    early_task& task = early_[static_cast<std::size_t>(std::countr_zero(suspects))];
    if (task.ranges[1].meets(begin, end) || (is_write && task.ranges[0].meets(begin, end)))
      task.overtaken.of(is_write).add(begin, end, from);
  }
}

}  // namespace svs::detail::checked
