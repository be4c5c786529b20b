// A queue from tasks that send to a loop that drains it, in the sequential order of the sends.
#pragma once

#include <cstddef>
#include <iterator>
#include <optional>
#include <svs/detail/task_frame.hpp>
#include <utility>
#include <vector>

namespace svs {
namespace detail {
struct channel_access;
}

// A loop takes each item out as it reaches it, so after a `break` the later items remain. It also
// reaches the items that its own body sends. The body must not drain or move the same channel.
template <class T>
class channel {
 public:
  using value_type = T;

  class iterator {
   public:
    using value_type = T;
    using difference_type = std::ptrdiff_t;

    iterator() = default;

    T& operator*() const { return *item_; }
    T* operator->() const { return item_; }
    iterator& operator++() {
      item_ = source_->take();
      return *this;
    }
    void operator++(int) { ++*this; }
    bool operator==(const iterator& other) const { return item_ == other.item_; }

   private:
    friend class channel;
    explicit iterator(channel& source) : source_(&source), item_(source.take()) {}

    channel* source_ = nullptr;
    T* item_ = nullptr;
  };

  channel() = default;
  channel(channel&& other) noexcept { swap(other); }
  channel& operator=(channel other) noexcept {
    swap(other);
    return *this;
  }
  ~channel() { detail::settle(this); }

  void send(T item) { detail::add_in_order<&channel::append>(*this, std::move(item)); }

  [[nodiscard]] iterator begin() { return iterator(*this); }
  [[nodiscard]] iterator end() { return {}; }

 private:
  friend struct detail::channel_access;

  void append(T&& item) { arriving_.emplace_back(std::in_place, std::move(item)); }

  void swap(channel& other) {
    detail::settle(this);
    detail::settle(&other);
    arriving_.swap(other.arriving_);
    leaving_.swap(other.leaving_);
    std::swap(taken_, other.taken_);
  }

  // Whether `leaving_` now holds an item that is not taken.
  bool refill() {
    if (taken_ < leaving_.size()) return true;
    leaving_.clear();
    taken_ = 0;
    detail::settle(this);
    while (arriving_.empty()) {
      if (detail::current_frame == nullptr || !detail::current_frame->receive(this)) return false;
    }
    leaving_.swap(arriving_);
    return true;
  }

  T* take() {
    if (taken_ > 0) leaving_[taken_ - 1].reset();
    return refill() ? __builtin_addressof(*leaving_[taken_++]) : nullptr;
  }

  // Two buffers, so that a send never moves the items that a loop is working on. Only one thread
  // touches them at a time: a running producer's items wait in its journal until the consumer
  // fetches them.
  std::vector<std::optional<T>> arriving_;
  std::vector<std::optional<T>> leaving_;
  std::size_t taken_ = 0;
};

}  // namespace svs
