#include "ordered/survey.hpp"

#include <algorithm>

#include "loops/prepared_tasks.hpp"
#include "outlines.hpp"

namespace svs::detail::ordered {
namespace {

// Widens `kept` to cover `next`, if the two touch and little is lost.
bool absorb(access& kept, const access& next) {
  if (next.end < kept.begin || kept.end < next.begin) return false;
  const word begin = std::min(kept.begin, next.begin);
  const word end = std::max(kept.end, next.end);
  const access& writer = modifies(next.how) ? next : kept;
  const bool exact = kept.how == next.how || (writer.begin == begin && writer.end == end);
  if (!exact && end - begin > cache_line) return false;
  kept = {begin, end, writer.slot, writer.how};
  return true;
}

}  // namespace

survey::survey(const site& where, environment variables, const ordered_items& items)
    : site_(where), variables_(variables), items_(items) {}

bool survey::refresh(const void* first_item) {
  out_.set_gate(nullptr, nullptr);
  out_.ignore(0);
  out_.clear();
  out_.start_task();
  if (site_.inspect_head != nullptr &&
      site_.inspect_head(variables_, first_item, out_) != inspection::complete) {
    return false;
  }
  head_.assign(recorded().begin(), recorded().end());
  gated_ = site_.has(trait::checks_loads) || site_.chosen == plan::reinspected;

  // A task that runs alone may change what an outline loads.
  if (site_.sketch != nullptr && !site_.has(trait::may_run_alone)) {
    outline whole;
    site_.sketch(variables_, {}, whole);
    const outline_verdict verdict = judge_outline(site_, whole, head_);
    out_.ignore(verdict.ignorable);
    gated_ = gated_ && !verdict.loads_steady;
    if (verdict.head_apart) head_.clear();
  }
  if (gated_) {
    const auto gate = [](void* self, word begin, word end) {
      return static_cast<survey*>(self)->may_load(begin, end);
    };
    out_.set_gate(gate, this);
  }
  return true;
}

bool survey::inspect(seat task, conflict_test meets_earlier) {
  meets_earlier_ = &meets_earlier;
  cleared_ = 0;
  out_.clear();
  out_.start_task();
  if (site_.inspect(variables_, items_.item(task), out_) != inspection::complete) return false;
  merge_accesses();
  note_hot(task);
  // Output waits until its task is the earliest, which costs little, since it is a chain anyway. So
  // a print that is added to a loop does not break the loop's promise.
  const auto prints = [](const access& own) {
    return own.begin == hidden_state && modifies(own.how);
  };
  if (std::any_of(out_.task_begin(), out_.task_end(), prints)) return false;
  return head_.empty() || !meets_head(recorded(), head_);
}

// An inspector reports an object field by field, and each access costs the graph a search and a
// record. What is merged here can only add conflicts, and hardly any but within a cache line.
void survey::merge_accesses() {
  constexpr std::size_t compared = 12;  // the latest so many, to keep long footprints linear
  merged_.clear();
  for (const access& next : recorded()) {
    const auto oldest = merged_.rbegin() + std::min(compared, merged_.size());
    const auto absorbed = [&](access& kept) { return absorb(kept, next); };
    if (std::none_of(merged_.rbegin(), oldest, absorbed)) merged_.push_back(next);
  }
}

void survey::note_hot(seat task) {
  if (task >= hot_.size()) hot_.resize(task + 1);
  hot_addresses& noted = hot_[task];
  noted.size = std::min(noted.addresses.size(), merged_.size());
  for (std::size_t index = 0; index < noted.size; ++index) {
    noted.addresses[index] = merged_[index].begin;
  }
}

// Stricter than the gate of a plain loop. The promise covers only tasks that conflict with no
// earlier one, so once a task is seen to conflict, any pointer that it goes on to load may be one
// that a task yet to be pushed sets.
bool survey::may_load(word begin, word end) {
  const access load{begin, end, 0, mode::read};
  const std::span<const access> fresh = recorded().subspan(cleared_);
  // The last access may still grow.
  if (!fresh.empty()) cleared_ = recorded().size() - 1;
  return !(*meets_earlier_)(fresh) && (begin == end || !(*meets_earlier_)({&load, 1}));
}

}  // namespace svs::detail::ordered
