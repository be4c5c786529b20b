// The entry points of translated loops over worklists.
#pragma once

#include <optional>
#include <svs/detail/ordered_items.hpp>
#include <svs/detail/task_body.hpp>
#include <svs/worklist.hpp>
#include <type_traits>
#include <utility>
#include <vector>

namespace svs::detail {

// The queue of a loop with no key: the worklist's own items, left where they are.
template <class T>
class arrival_order {
 public:
  using key_type = order_key<>;
  using entry = keyed<key_type, cell<T>>;
  static constexpr bool has_keys = false;

  explicit arrival_order(worklist_state<T>& list) : list_(list) {}

  [[nodiscard]] std::size_t size() const { return list_.unseen(); }
  [[nodiscard]] std::size_t held() const { return 0; }
  [[nodiscard]] std::size_t level_size() const { return size(); }
  [[nodiscard]] key_type earliest_key() const { return {}; }
  entry pop() { return {{}, std::move(list_.items[list_.taken++])}; }
  void put_back(entry&& taken) { list_.items[--list_.taken] = std::move(taken.value); }
  // Nothing may be waiting to be put back.
  void adopt(const key_type* /*parent*/) { list_.compact(); }
  void give_up_items() {}

 private:
  worklist_state<T>& list_;
};

template <class T, class KeyOf>
class key_order {
 public:
  using key_type = std::invoke_result_t<KeyOf&, T&>;
  using entry = keyed<key_type, cell<T>>;
  static constexpr bool has_keys = true;

  key_order(worklist_state<T>& list, KeyOf& key_of, loop_source loop)
      : list_(list), key_of_(key_of), loop_(loop) {
    queue_.expect(list.unseen());
  }

  [[nodiscard]] std::size_t size() const { return queue_.size(); }
  [[nodiscard]] std::size_t held() const { return queue_.size(); }
  [[nodiscard]] std::size_t level_size() { return queue_.level_size(); }
  [[nodiscard]] const key_type& earliest_key() { return queue_.top().key.value; }
  entry pop() { return queue_.pop(); }
  void put_back(entry&& taken) { queue_.push(std::move(taken)); }

  void adopt(const key_type* parent) {
    while (list_.unseen() != 0) {
      cell<T>& child = list_.items[list_.taken++];
      key_type key = key_of_(child.value);
      check_key(key, list_.allows_earlier ? nullptr : parent, loop_);
      queue_.push({{std::move(key)}, std::move(child)});
    }
    list_.items.clear();
    list_.taken = 0;
  }

  void give_up_items() {
    queue_.drain([&](cell<T>& item) { list_.items.push_back(std::move(item)); });
  }

 private:
  worklist_state<T>& list_;
  KeyOf& key_of_;
  loop_source loop_;
  ordered_queue<key_type, cell<T>> queue_;
};

struct no_safe_test {
  template <class T>
  bool operator()(T& /*item*/) const {
    return false;
  }
};

template <class T, class Order, class Safe, class Body>
class worklist_items final : public ordered_items {
 public:
  worklist_items(const site& where, worklist<T>& list, Order order, Safe& safe, const Body& body)
      : address_(&list),
        list_(worklist_access::state(list)),
        order_(std::move(order)),
        safe_(safe),
        body_(body) {
    list_.start_loop({where.file, where.line});
  }
  worklist_items(const worklist_items&) = delete;
  worklist_items& operator=(const worklist_items&) = delete;

  ~worklist_items() {
    finish_or_end([&] {
      for (std::size_t index = seats_.size(); index-- > 0;) {
        if (seats_[index]) order_.put_back(std::move(*seats_[index]));
      }
      order_.give_up_items();
    });
    list_.end_loop();
  }

  [[nodiscard]] description describe() const override {
    return {address_,      Order::has_keys, tested, list_.allows_earlier,
            Body::reduces, copies_earliest};
  }

  [[nodiscard]] std::size_t queued() const override { return order_.size(); }
  [[nodiscard]] std::size_t level_size() override { return order_.level_size(); }

  std::size_t run_directly(std::size_t most) override {
    std::size_t ran = 0;
    body_.direct([&](auto& run) {
      for (; ran != most && order_.size() != 0; ++ran) {
        entry running = order_.pop();
        list_.earliest = __builtin_addressof(running.value.value);
        list_.held = order_.held();
        run(running.value.value);
        settle(address_);
        order_.adopt(&running.key.value);
      }
    });
    return ran;
  }

  void name_parent(seat parent) override { parent_.emplace(key_at(parent)); }
  void adopt_pushes() override {
    settle(address_);
    order_.adopt(parent_ ? &*parent_ : nullptr);
  }

  void reserve(std::size_t seats) override {
    if (seats > seats_.size()) seats_.resize(seats);
  }
  void take(seat empty) override { seats_[empty].emplace(order_.pop()); }
  void put_back(seat taken) override {
    order_.put_back(std::move(*seats_[taken]));
    drop(taken);
  }
  void drop(seat taken) override { seats_[taken].reset(); }

  [[nodiscard]] const void* item(seat taken) const override {
    return __builtin_addressof(item_at(taken));
  }
  [[nodiscard]] bool earlier(seat a, seat b) const override { return key_at(a) < key_at(b); }
  [[nodiscard]] bool queue_before(seat taken) override {
    return order_.size() != 0 && order_.earliest_key() < key_at(taken);
  }
  [[nodiscard]] bool queue_after(seat taken) override {
    return order_.size() == 0 || key_at(taken) < order_.earliest_key();
  }

  void show_as_earliest(seat taken) override {
    list_.earliest = __builtin_addressof(item_at(taken));
    if constexpr (copies_earliest) {
      list_.earliest = __builtin_addressof(earliest_.emplace(item_at(taken)));
    }
  }
  [[nodiscard]] bool passes_test(seat taken) const override { return safe_(item_at(taken)); }

  void run(task_batch& batch) const override {
    run_batch(body_, batch, [this](auto& run, task_span span, std::size_t& number) {
      for (; number != span.end; ++number) run(item_at(number));
    });
  }

 private:
  using entry = typename Order::entry;
  using key_type = typename Order::key_type;

  static constexpr bool tested = !std::is_same_v<Safe, no_safe_test>;
  static constexpr bool copies_earliest = tested && std::is_trivially_copy_constructible_v<T>;

  [[nodiscard]] T& item_at(std::size_t taken) const { return seats_[taken]->value.value; }
  [[nodiscard]] const key_type& key_at(seat taken) const { return seats_[taken]->key.value; }

  const void* address_;
  worklist_state<T>& list_;
  Order order_;
  std::optional<key_type> parent_;
  // Other threads read the members from here on for every task, and those above change as often.
  alignas(64) Safe& safe_;
  const Body& body_;
  mutable std::vector<std::optional<entry>> seats_;  // a task may change its own item
  std::optional<std::conditional_t<copies_earliest, T, char>> earliest_;
};

// First in, first out, or in any order if the site has that trait.
template <class T, class Body>
void worklist_loop(site& where, environment variables, worklist<T>& list, const Body& body) {
  no_safe_test safe;
  worklist_items items(where, list, arrival_order(worklist_access::state(list)), safe, body);
  run_ordered(where, variables, items);
}

// `key_of(item)` gives a make_key(), and `safe(item)` the condition of `safeif`.
template <class T, class KeyOf, class Safe, class Body>
void ordered_loop(site& where, environment variables, worklist<T>& list, KeyOf key_of, Safe safe,
                  const Body& body) {
  key_order order(worklist_access::state(list), key_of, {where.file, where.line});
  worklist_items items(where, list, std::move(order), safe, body);
  run_ordered(where, variables, items);
}

template <class T, class KeyOf, class Body>
void ordered_loop(site& where, environment variables, worklist<T>& list, KeyOf key_of,
                  const Body& body) {
  ordered_loop(where, variables, list, std::move(key_of), no_safe_test{}, body);
}

// The list may be a temporary of the loop's head.
template <class T, class... Arguments>
void worklist_loop(site& where, environment variables, worklist<T>&& list, Arguments&&... rest) {
  worklist_loop(where, variables, list, std::forward<Arguments>(rest)...);
}
template <class T, class... Arguments>
void ordered_loop(site& where, environment variables, worklist<T>&& list, Arguments&&... rest) {
  ordered_loop(where, variables, list, std::forward<Arguments>(rest)...);
}

}  // namespace svs::detail
