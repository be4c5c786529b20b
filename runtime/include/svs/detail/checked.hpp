// The entry points of a build with --svs-check. Every task runs in its sequential turn, watched.
#pragma once

#include <map>
#include <svs/detail/checker.hpp>
#include <svs/detail/loops.hpp>
#include <svs/detail/scope.hpp>
#include <svs/worklist.hpp>

namespace svs::detail::checked {

// A frame of its own holds the copy of the closure, and the shares of the reductions.
template <class Body, class Item>
[[gnu::noinline]] void run_item(run& tasks, site& where, environment variables, const Body& body,
                                Item& item) {
  const void* frame = __builtin_frame_address(0);
  const auto driver = [&](auto& function) {
    const watch watching(tasks, where, variables, {std::addressof(item), sizeof item}, frame,
                         std::is_trivially_destructible_v<Item>
                             ? watch::subject::task_body
                             : watch::subject::task_with_owning_item);
    function(item);
  };
  // With a head, a task may look at the totals. Two equal calls would be merged, and lose their
  // source lines.
  if constexpr (Body::reduces) {
    if (where.inspect_head == nullptr) return body.batch(driver);
  }
  body.direct(driver);
}

template <class Cursor, class Test, class Advance, class Body>
void stepped_loop(site& where, environment variables, Cursor& cursor, Test test, Advance advance,
                  const Body& body) {
  for (run tasks; test(cursor); advance(cursor)) run_item(tasks, where, variables, body, cursor);
}

template <relation Relation, class Cursor, class Bound, class Step, class Body>
void counted_loop(site& where, environment variables, Cursor& cursor, Bound bound, Step step,
                  const Body& body) {
  checked::stepped_loop(
      where, variables, cursor, [&](const Cursor& at) { return holds<Relation>(at, bound()); },
      [&](Cursor& at) { at = advanced(at, 1, step()); }, body);
}

template <class Range, class Body>
void range_loop(site& where, environment variables, Range& range, const Body& body) {
  auto cursor = range_ends::first_of(range);
  auto last = range_ends::last_of(range);
  checked::stepped_loop(
      where, variables, cursor, [&](auto& at) { return static_cast<bool>(at != last); },
      [](auto& at) { static_cast<void>(++at); }, body);
}

// A worklist, a frontier or a channel.
template <class Source, class Body>
void item_loop(site& where, environment variables, Source& source, const Body& body) {
  run tasks;
  for (auto& item : source) run_item(tasks, where, variables, body, item);
}

template <class Key, class Item>
[[gnu::noinline]] auto watched_key(run& tasks, site& where, Key& key, Item& item) {
  const watch watching(tasks, where, nullptr, {std::addressof(item), sizeof item},
                       __builtin_frame_address(0), watch::subject::key);
  return key(item);
}

// Copies of the pending items, from which rounds pick those that a promise would let start early.
template <class Key, class Item>
class pending_items {
 public:
  void add(Key key, const Item& item) { items_.emplace(std::move(key), item); }

  template <class Safe>
  void take_earliest(run& tasks, site& where, environment variables, Safe& safe) {
    constexpr int round_size = 64;
    // Which of several items with one key is running cannot be told. So none of them is checked,
    // and no round starts among them, since it could miss one that is still pending.
    const auto first = items_.begin();
    const bool repeats_key = last_ && !(*last_ < first->first);
    if (--until_round_ < 0 && !repeats_key) {
      until_round_ = round_size / 4;
      tasks.start_round();
      auto next = items_.begin();
      for (int count = 0; count < round_size && next != items_.end(); ++count, ++next) {
        if (!tasks.consider(where, variables, std::addressof(next->second), safe(next->second)))
          break;
      }
    }
    const auto second = std::next(first);
    const bool is_tied = repeats_key || (second != items_.end() && !(first->first < second->first));
    tasks.select(std::addressof(first->second), is_tied);
    last_.emplace(first->first);
    items_.erase(first);
  }

 private:
  std::multimap<Key, Item> items_;
  std::optional<Key> last_;
  long until_round_ = 0;
};

template <class T, class Key, class Safe, class Body>
void run_ordered(site& where, environment variables, worklist<T>& list, Key& key, Safe* safe,
                 const Body& body) {
  run tasks;
  pending_items<decltype(key(std::declval<T&>())), T> pending;
  for (auto at = list.begin(where.file, where.line); at != list.end(); ++at) {
    T& item = *at;
    const bool is_keying = wants_key();
    if (is_keying) marker::orderedby_clause(watched_key(tasks, where, key, item));
    if constexpr (std::is_copy_constructible_v<T>) {
      if (safe != nullptr && is_keying) pending.add(key(item), item);
      if (safe != nullptr && !is_keying) pending.take_earliest(tasks, where, variables, *safe);
    }
    if (!is_keying) run_item(tasks, where, variables, body, item);
  }
}

template <class T, class Key, class Safe, class Body>
void ordered_loop(site& where, environment variables, worklist<T>& list, Key key, Safe safe,
                  const Body& body) {
  checked::run_ordered(where, variables, list, key, &safe, body);
}

template <class T, class Key, class Body>
void ordered_loop(site& where, environment variables, worklist<T>& list, Key key,
                  const Body& body) {
  auto always = [](T& /*item*/) { return true; };
  checked::run_ordered(where, variables, list, key,
                       where.has(trait::stable_source) ? &always : nullptr, body);
}

class scope {
 public:
  template <class Closure, class... Variables>
  void spawn(site& where, clauses /*hints*/, const Closure& closure, Variables&&... variable) {
    spawn(where, closure, variable...);
  }

  template <class Closure, class... Variables>
    requires(!std::is_same_v<Closure, clauses>)
  [[gnu::noinline]] void spawn(site& where, const Closure& closure, Variables&&... variable) {
    Closure own = closure;
    const watch watching(tasks_, where, variables(variable...), {}, __builtin_frame_address(0),
                         watch::subject::task_body);
    own();
  }

  // No task is ever outstanding.
  void sync() {}

 private:
  run tasks_;
};

}  // namespace svs::detail::checked
