// A loop's body together with its integer reductions.
#pragma once

#include <limits>
#include <type_traits>
#include <utility>

namespace svs::detail {

enum class reduction : unsigned char {
  sum,
  product,
  all_bits,
  any_bits,
  odd_bits,
  least,
  greatest
};

template <reduction Operation, class T>
struct reduced {
  T* variable;

  static constexpr T identity() {
    if constexpr (Operation == reduction::product) return T{1};
    if constexpr (Operation == reduction::all_bits) return static_cast<T>(~0ULL);
    if constexpr (Operation == reduction::least) return std::numeric_limits<T>::max();
    if constexpr (Operation == reduction::greatest) return std::numeric_limits<T>::min();
    return T{};
  }

  static constexpr T combine(T a, T b) {
    // Unsigned, because a sum may pass through values that the sequential order never reaches.
    const auto x = static_cast<unsigned long long>(a);
    const auto y = static_cast<unsigned long long>(b);
    if constexpr (Operation == reduction::sum) return static_cast<T>(x + y);
    if constexpr (Operation == reduction::product) return static_cast<T>(x * y);
    if constexpr (Operation == reduction::all_bits) return static_cast<T>(x & y);
    if constexpr (Operation == reduction::any_bits) return static_cast<T>(x | y);
    if constexpr (Operation == reduction::odd_bits) return static_cast<T>(x ^ y);
    if constexpr (Operation == reduction::least) return b < a ? b : a;
    return a < b ? b : a;
  }

  // One batch's share. It merges when destroyed, so an exception loses nothing.
  struct partial {
    explicit partial(T* total) : variable(total) {}
    partial(const partial&) = delete;
    partial& operator=(const partial&) = delete;
    ~partial() {
      if (value == identity()) return;
      // Relaxed: the end of the batch publishes the result.
      T seen = __atomic_load_n(variable, __ATOMIC_RELAXED);
      while (!__atomic_compare_exchange_n(variable, &seen, combine(seen, value), true,
                                          __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
      }
    }

    T* variable;
    T value = identity();
  };
};

template <reduction Operation, class T>
reduced<Operation, T> reduce(T& variable) {
  return {&variable};
}

// `Function` takes the item, then a reference for each reduction. Executors hand a `driver` to
// batch() or direct(); it receives a callable `run(item)` and calls it for each of its items.
template <class Function, class... Reductions>
class task_body;

template <class Function>
class task_body<Function> {
 public:
  static constexpr bool reduces = false;

  explicit task_body(Function function) : function_(std::move(function)) {}

  // For tasks that run beside others. The closure is copied, so that the values it holds can stay
  // in registers whatever the body stores.
  template <class Driver>
  [[gnu::always_inline]] void batch(Driver&& driver) const {
    Function run = function_;
    driver(run);
  }

  // For tasks that run alone or inline, which may look at the reduced variables.
  template <class Driver>
  [[gnu::always_inline]] void direct(Driver&& driver) const {
    batch(driver);
  }

 private:
  Function function_;
};

template <class Function, class First, class... Rest>
class task_body<Function, First, Rest...> {
 public:
  static constexpr bool reduces = true;

  task_body(Function function, First first, Rest... rest)
      : first_(first), rest_(std::move(function), rest...) {}

  template <class Driver>
  [[gnu::always_inline]] void batch(Driver&& driver) const {
    typename First::partial share(first_.variable);
    rest_.batch([&](auto& run) { bind(share.value, run, driver); });
  }

  template <class Driver>
  [[gnu::always_inline]] void direct(Driver&& driver) const {
    rest_.direct([&](auto& run) { bind(*first_.variable, run, driver); });
  }

 private:
  // The innermost reduction binds first and takes the last parameter.
  template <class T, class Run, class Driver>
  [[gnu::always_inline]] static void bind(T& value, Run& run, Driver& driver) {
    auto bound = [&](auto&& item, auto&... outer) {
      run(std::forward<decltype(item)>(item), outer..., value);
    };
    driver(bound);
  }

  First first_;
  task_body<Function, Rest...> rest_;
};

template <class Function, class... Reductions>
task_body(Function, Reductions...) -> task_body<Function, Reductions...>;

}  // namespace svs::detail
