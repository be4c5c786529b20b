// A loop's body together with its integer reductions.
#pragma once

#include <limits>
#include <tuple>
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

    T& share() { return value; }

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
class task_body {
 public:
  static constexpr bool reduces = true;

  explicit task_body(Function function, Reductions... reductions)
      : function_(std::move(function)), reductions_(reductions...) {}

  template <class Driver>
  [[gnu::always_inline]] void batch(Driver&& driver) const {
    with_shares(driver, std::index_sequence_for<Reductions...>());
  }

  template <class Driver>
  [[gnu::always_inline]] void direct(Driver&& driver) const {
    with_totals(driver, std::index_sequence_for<Reductions...>());
  }

 private:
  // All are bound at once. A lambda for each, inside the last, has a name of exponential length,
  // which GCC spells out for debug information.
  template <class Driver, class... Values>
  [[gnu::always_inline]] void bind(Driver& driver, Values&... values) const {
    Function run = function_;
    auto bound = [&](auto&& item) { run(std::forward<decltype(item)>(item), values...); };
    driver(bound);
  }

  // The shares are temporaries, which last until bind() returns.
  template <class Driver, std::size_t... Index>
  [[gnu::always_inline]] void with_shares(Driver& driver, std::index_sequence<Index...>) const {
    bind(driver, typename Reductions::partial(std::get<Index>(reductions_).variable).share()...);
  }

  template <class Driver, std::size_t... Index>
  [[gnu::always_inline]] void with_totals(Driver& driver, std::index_sequence<Index...>) const {
    bind(driver, *std::get<Index>(reductions_).variable...);
  }

  Function function_;
  std::tuple<Reductions...> reductions_;
};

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

template <class Function, class... Reductions>
task_body(Function, Reductions...) -> task_body<Function, Reductions...>;

}  // namespace svs::detail
