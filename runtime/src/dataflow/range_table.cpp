#include "dataflow/range_table.hpp"

#include <algorithm>
#include <bit>
#include <iterator>

namespace svs::detail::dataflow {
namespace {

// A longer list that a task must wait for is replaced by one node that waits for the list. That
// node is a *version* in SuperGlue's sense: n tasks followed by m cost n + m edges, not n * m.
constexpr std::size_t most_unjoined = 8;

// Dead segments are swept out when the table has doubled, but not before it has this many.
constexpr std::size_t least_sweep = 4096;
constexpr std::size_t most_spare = 8 * least_sweep;

void drop_dead(std::vector<task_ref>& tasks) {
  std::erase_if(tasks, [](const task_ref& task) { return !task.live(); });
}

bool same_node(const task_ref& a, const task_ref& b) { return a.holder == b.holder; }

}  // namespace

template <class Visitor>
void range_table::for_each_overlapping(byte_range range, Visitor visit) {
  if (const cursor known = recent(range.begin); is_exactly(known, range)) return visit(known);
  for (cursor place = first_overlapping(range.begin);
       place != segments_.end() && place->first < range.end; ++place) {
    visit(place);
  }
}

// For a range that is covered without gaps.
template <class Visitor>
void range_table::for_each_from(cursor first, word end, Visitor visit) {
  for (cursor place = first;; ++place) {
    visit(place->second);
    if (place->second.end >= end) return;
  }
}

void range_table::prepare(const access& use, const void* kind, const entry_context& context) {
  cursor first = recent(use.begin);
  if (!is_exactly(first, {use.begin, use.end})) first = cover({use.begin, use.end});
  prepared_.push_back({first, use.end, kind, use.how});

  word begin = use.begin;
  for_each_from(first, use.end, [&](segment& place) {
    // A line that is written has to leave the other cache, and one that is read is only copied.
    // After readers, it lies in theirs.
    const word weight = use.how != mode::write ? 1 : place.readers.empty() ? 4 : 0;
    context.conflicts.add_source(place.writer, weight * (place.end - begin));
    begin = place.end;
    if (witness_ != nullptr && place.writer.holder != nullptr) (*witness_)(place.writer);
    if (!place.readers.empty() && conflicts(mode::read, use.how)) {
      follow(place.readers, use, context);
    }
    for (group& earlier : place.others) {
      const bool reorders = kind != nullptr && earlier.kind == kind;
      if (!reorders && conflicts(earlier.how, use.how)) follow(earlier.tasks, use, context);
    }
    if (kind == nullptr) return;
    if (place.token == nullptr) place.token = std::make_shared<exclusion>();
    context.exclusions.push_back({place.token, use.how == mode::write});
  });
}

void range_table::follow(std::vector<task_ref>& earlier, const access& use,
                         const entry_context& context) {
  // A plain write replaces the list anyway.
  const bool list_stays = use.how != mode::write || prepared_.back().kind != nullptr;
  if (witness_ != nullptr) {
    for (const task_ref& task : earlier) (*witness_)(task);
  }
  if (list_stays && earlier.size() > most_unjoined) {
    drop_dead(earlier);
    if (earlier.size() > most_unjoined) earlier.assign(1, context.join(earlier));
  }
  for (const task_ref& task : earlier) context.conflicts.add(task);
}

void range_table::record(const task_ref& task) {
  // Adds go last: they stay deferred past the task's own writes, which empty a segment.
  bool has_adds = false;
  const auto enter_all = [&](const prepared_access& use) {
    for_each_from(use.first, use.end, [&](segment& place) { enter(place, use, task); });
    if (use.first->second.end != use.end) spanning_.push_back({use.first->first, use.end});
  };
  for (const prepared_access& use : prepared_) {
    use.how == mode::accumulate ? void(has_adds = true) : enter_all(use);
  }
  if (has_adds) {
    for (const prepared_access& use : prepared_) {
      if (use.how == mode::accumulate) enter_all(use);
    }
  }
  prepared_.clear();
  if (!spanning_.empty() || segments_.size() > 2 * size_after_sweep_ + least_sweep ||
      outgrows_hash()) {
    tidy();
  }
}

inline void range_table::enter(segment& place, const prepared_access& use,
                               const task_ref& task) const {
  if (use.kind == nullptr && use.how == mode::write) {
    place.writer = task;
    place.readers.clear();
    place.others.clear();
    place.token.reset();
    return;
  }
  std::vector<task_ref>* tasks = &place.readers;
  if (use.kind != nullptr || use.how != mode::read) {
    const auto found = std::ranges::find_if(place.others, [&](const group& other) {
      return other.how == use.how && other.kind == use.kind;
    });
    tasks = found != place.others.end()
                ? &found->tasks
                : &place.others.emplace_back(group{use.how, use.kind, {}}).tasks;
  }
  if (!tasks->empty() && same_node(tasks->back(), task) && tasks->back().live() &&
      witness_ == nullptr) {
    tasks->back() = task;
    return;
  }
  if (tasks->size() == tasks->capacity() && tasks->size() >= 4 * most_unjoined) {
    drop_dead(*tasks);
    // Or the next few entries would each scan the list again.
    tasks->reserve(2 * tasks->size());
  }
  tasks->push_back(task);
}

void range_table::find_conflicts(const access& use, conflict_set& found) {
  const auto add_all = [&](const std::vector<task_ref>& tasks) {
    for (const task_ref& task : tasks) found.add(task);
  };
  for_each_overlapping({use.begin, use.end}, [&](cursor at) {
    const segment& place = at->second;
    found.add(place.writer);
    if (conflicts(mode::read, use.how)) add_all(place.readers);
    for (const group& earlier : place.others) {
      if (conflicts(earlier.how, use.how)) add_all(earlier.tasks);
    }
  });
}

void range_table::find_adders(byte_range range, std::vector<adders>& found) {
  for_each_overlapping(range, [&](cursor at) {
    for (group& earlier : at->second.others) {
      if (earlier.how != mode::accumulate) continue;
      drop_dead(earlier.tasks);
      if (earlier.tasks.empty()) continue;
      const byte_range shared{std::max(range.begin, at->first),
                              std::min(range.end, at->second.end)};
      found.push_back({shared, earlier.tasks});
    }
  });
}

void range_table::forget_adders(byte_range range) {
  for_each_from(cover(range), range.end, [](segment& place) {
    std::erase_if(place.others, [](const group& other) { return other.how == mode::accumulate; });
  });
}

range_table::cursor range_table::first_overlapping(word begin) {
  // A loop over an array asks for bytes a little after those that it asked for last.
  constexpr int most_steps = 3;
  if (finger_ != segments_.end() && finger_->first <= begin) {
    for (int step = 0; step < most_steps; ++step) {
      if (finger_->second.end > begin) return finger_;
      if (finger_ == std::prev(segments_.end())) return segments_.end();
      const cursor next = std::next(finger_);
      if (next->first > begin) return next;
      finger_ = next;
    }
  }
  const cursor after = segments_.upper_bound(begin);
  if (after == segments_.begin()) return after;
  finger_ = std::prev(after);
  return finger_->second.end > begin ? finger_ : after;
}

// Cuts and adds segments until some of them make up exactly this range, and returns the first. A
// cut keeps the lower half in place, so the cursors of prepared accesses stay good.
range_table::cursor range_table::cover(byte_range range) {
  cursor place = first_overlapping(range.begin);
  if (place != segments_.end() && place->first < range.begin) place = split(place, range.begin);
  cursor first = segments_.end();
  for (word next = range.begin;; ++place) {
    if (place == segments_.end() || place->first > next) {
      const word gap_end = place == segments_.end() ? range.end : std::min(range.end, place->first);
      place = finger_ = insert(place, {next, gap_end});
    } else if (place->second.end > range.end) {
      split(place, range.end);
    }
    if (next == range.begin) first = place;
    next = place->second.end;
    if (next == range.end) return recent(range.begin) = first;
  }
}

range_table::cursor range_table::insert(cursor before, byte_range range) {
  cursor place;
  if (spare_.empty()) {
    place = segments_.try_emplace(before, range.begin);
  } else {
    spare_.back().key() = range.begin;
    place = segments_.insert(before, std::move(spare_.back()));
    spare_.pop_back();
  }
  place->second.end = range.end;
  return place;
}

// Returns the upper half.
range_table::cursor range_table::split(cursor whole, word middle) {
  prune(whole->second);
  // The halves share a token that is in use, since its holders know no other.
  if (whole->second.token.use_count() == 1) whole->second.token.reset();
  segment copy = whole->second;
  const cursor upper = insert(std::next(whole), {middle, copy.end});
  upper->second = std::move(copy);
  whole->second.end = middle;
  return upper;
}

range_table::cursor range_table::erase(cursor place) {
  if (cursor& known = recent(place->first); known == place) known = segments_.end();
  if (finger_ == place) finger_ = segments_.end();
  if (spare_.size() >= most_spare) return segments_.erase(place);
  segment& old = place->second;
  old.writer = {};
  old.readers.clear();
  old.others.clear();
  old.token.reset();
  spare_.push_back(segments_.extract(place++));
  return place;
}

// Drops what is dead, and returns whether that was everything.
bool range_table::prune(segment& place) {
  if (!place.writer.live()) place.writer = {};
  drop_dead(place.readers);
  for (group& earlier : place.others) drop_dead(earlier.tasks);
  std::erase_if(place.others, [](const group& earlier) { return earlier.tasks.empty(); });
  return place.writer.holder == nullptr && place.readers.empty() && place.others.empty();
}

// Joins neighbours that list the same nodes, so that a range which was once used piecemeal does
// not stay slow to use as a whole.
void range_table::coalesce(byte_range range) {
  const auto alike = [](const segment& a, const segment& b) {
    return a.others.empty() && b.others.empty() && same_node(a.writer, b.writer) &&
           std::ranges::equal(a.readers, b.readers, same_node);
  };
  cursor kept = first_overlapping(range.begin);
  prune(kept->second);
  while (kept->second.end < range.end) {
    const cursor next = std::next(kept);
    prune(next->second);
    if (alike(kept->second, next->second)) {
      kept->second.end = next->second.end;
      erase(next);
    } else {
      kept = next;
    }
  }
}

void range_table::tidy() {
  for (const byte_range& range : spanning_) coalesce(range);
  spanning_.clear();
  if (segments_.size() > 2 * size_after_sweep_ + least_sweep) {
    for (cursor place = segments_.begin(); place != segments_.end();) {
      place = prune(place->second) ? erase(place) : std::next(place);
    }
    size_after_sweep_ = segments_.size();
  }
  if (outgrows_hash()) {
    recent_.assign(std::bit_ceil(segments_.size()) * 8, segments_.end());
    recent_shift_ = 64 - static_cast<unsigned>(std::countr_zero(recent_.size()));
  }
}

void range_table::clear() {
  prepared_.clear();
  spanning_.clear();
  for (cursor place = segments_.begin(); place != segments_.end();) place = erase(place);
  size_after_sweep_ = 0;
}

}  // namespace svs::detail::dataflow
