// A list of items that a loop drains while its own tasks add to it.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <optional>
#include <svs/detail/journal.hpp>
#include <svs/detail/ordered_clause.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace svs {
namespace detail {

// What a worklist shares with the loop that drains it.
template <class T>
struct worklist_state {
  [[nodiscard]] std::size_t unseen() const { return items.size() - taken; }

  // Frees the room of the taken items once they are the greater part.
  void compact() {
    if (taken * 2 < items.size()) return;
    items.erase(items.begin(), items.begin() + static_cast<std::ptrdiff_t>(taken));
    taken = 0;
  }

  // A second loop over the same list would miss the items that the first one holds.
  void start_loop(loop_source loop) {
    if (draining) fail_loop(loop, "another loop is already draining this worklist");
    draining = true;
    loop_journal = current_journal;
  }

  void end_loop() {
    draining = false;
    loop_journal = nullptr;
    earliest = nullptr;
    held = 0;
  }

  std::vector<cell<T>> items;  // in the order of their pushes
  std::size_t taken = 0;       // the first so many have been moved out
  std::size_t held = 0;        // pending items that a loop has taken into its own queue
  const T* earliest = nullptr;
  // A loop inside a task has the list to itself, so pushes made under that task's journal need
  // not pass through it, where they would take room until the task ends.
  journal* loop_journal = nullptr;
  bool draining = false;
  bool allows_earlier = false;
};

struct worklist_access {
  template <class List>
  static auto& state(List& list) {
    list.settle();
    return list.state_;
  }
};

template <class Range>
using range_item = std::remove_cvref_t<decltype(*std::begin(std::declval<Range&>()))>;

// A temporary container, unlike a temporary view, takes its elements with it.
template <class Range>
concept expiring_container =
    !std::is_reference_v<Range> &&
    std::is_const_v<std::remove_reference_t<decltype(*std::begin(std::declval<const Range&>()))>>;

}  // namespace detail

template <class T>
class worklist {
 public:
  using value_type = T;
  class iterator;
  struct sentinel {};

  worklist() = default;

  worklist(std::initializer_list<T> items) {
    for (const T& item : items) append(T(item));
  }

  template <class Range>
    requires(!std::is_same_v<std::remove_cvref_t<Range>, worklist> &&
             std::is_constructible_v<T, detail::range_item<Range>>)
  explicit worklist(Range&& items) {
    if constexpr (requires { items.size(); }) state_.items.reserve(items.size());
    for (auto&& item : items) {
      if constexpr (detail::expiring_container<Range>) {
        append(static_cast<T>(std::move(item)));
      } else {
        append(static_cast<T>(std::forward<decltype(item)>(item)));
      }
    }
  }

  worklist(const worklist& other) { *this = other; }
  worklist(worklist&& other) noexcept { *this = std::move(other); }
  ~worklist() { settle(); }

  worklist& operator=(const worklist& other) {
    settle();
    other.settle();
    const auto first = other.state_.items.begin() + static_cast<std::ptrdiff_t>(other.state_.taken);
    state_.items = std::vector<detail::cell<T>>(first, other.state_.items.end());
    state_.taken = 0;
    state_.allows_earlier = other.state_.allows_earlier;
    return *this;
  }

  worklist& operator=(worklist&& other) noexcept {
    settle();
    other.settle();
    state_.items = std::exchange(other.state_.items, {});
    state_.taken = std::exchange(other.state_.taken, 0);
    state_.allows_earlier = other.state_.allows_earlier;
    return *this;
  }

  // Pushes do not conflict with each other, and keep their sequential order.
  void push(const T& item) { push(T(item)); }
  void push(T&& item) {
    if (detail::current_journal == state_.loop_journal) {
      settle();
      append(std::move(item));
    } else {
      detail::add_in_order<&worklist::append>(*this, std::move(item));
    }
  }

  // Lets a task of an ordered loop push a key before its own. Call it before the loop.
  void allow_earlier_pushes(bool allowed = true) { state_.allows_earlier = allowed; }

  // The pending items, which do not include the running one.
  [[nodiscard]] std::size_t size() const {
    settle();
    return state_.unseen() + state_.held;
  }
  [[nodiscard]] bool empty() const { return size() == 0; }

  // An item no later than any pending or running one. Only a loop gives the items an order.
  [[nodiscard]] const T& earliest(const char* file = __builtin_FILE(),
                                  unsigned line = __builtin_LINE()) const {
    if (state_.earliest == nullptr) {
      detail::fail_loop({file, line}, "earliest() was called outside a loop over its worklist");
    }
    return *state_.earliest;
  }

  // For range-for alone: each step takes an item out of the list. The arguments default to the
  // place of the loop, for error messages.
  iterator begin(const char* file = __builtin_FILE(), unsigned line = __builtin_LINE()) {
    return iterator(*this, {file, line});
  }
  sentinel end() { return {}; }

 private:
  friend detail::worklist_access;

  void append(T&& item) { state_.items.push_back({std::move(item)}); }
  void settle() const { detail::settle(this); }

  detail::worklist_state<T> state_;
};

template <class Range>
worklist(Range&&) -> worklist<detail::range_item<Range>>;

// The sequential loop; see ordered_clause.hpp. It owns the running item, so that a reference to it
// survives pushes, and gives the pending ones back if the loop ends early.
template <class T>
class worklist<T>::iterator {
 public:
  iterator(const iterator&) = delete;
  iterator& operator=(const iterator&) = delete;

  ~iterator() {
    if (detail::offered_request == &request_) detail::offered_request = nullptr;
    if (detail::open_request == &request_) detail::open_request = request_.outer;
    delete request_.order;
    for (std::optional<T>& slot : slots_) {
      if (slot) detail::finish_or_end([&] { list_.push(std::move(*slot)); });
    }
    list_.state_.end_loop();
  }

  T& operator*() {
    detail::offered_request = asking_ ? &request_ : nullptr;
    return *running_;
  }

  iterator& operator++() {
    if (std::exchange(request_.answered, false)) keep_keyed_item();
    take_next();
    return *this;
  }

  bool operator==(sentinel /*end*/) const { return !running_; }

 private:
  friend worklist;

  iterator(worklist& list, detail::loop_source loop) : list_(list), request_{loop} {
    list.state_.start_loop(loop);
    take_next();
  }

  // The clause was told `request_.slot` beforehand: a free slot if there is one, else a new one.
  void keep_keyed_item() {
    if (free_slots_.empty()) {
      slots_.emplace_back(std::in_place, std::move(*running_));
    } else {
      slots_[request_.slot].emplace(std::move(*running_));
      free_slots_.pop_back();
    }
    ++list_.state_.held;
  }

  void take_next() {
    detail::worklist_state<T>& state = detail::worklist_access::state(list_);
    running_.reset();
    asking_ = state.unseen() > 0;
    if (asking_) {
      running_.emplace(std::move(state.items[state.taken++].value));
      state.compact();
      request_.slot = free_slots_.empty() ? slots_.size() : free_slots_.back();
      request_.allows_earlier = state.allows_earlier;
    } else if (state.held > 0) {
      const std::size_t slot = request_.order->pop();
      free_slots_.push_back(slot);
      running_.emplace(std::move(*slots_[slot]));
      slots_[slot].reset();
      --state.held;
    }
    state.earliest = running_ ? __builtin_addressof(*running_) : nullptr;
  }

  worklist& list_;
  detail::key_request request_;
  std::optional<T> running_;
  std::vector<std::optional<T>> slots_;
  std::vector<std::size_t> free_slots_;
  bool asking_ = false;
};

}  // namespace svs
