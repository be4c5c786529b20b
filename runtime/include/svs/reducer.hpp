// A value that any number of tasks add to at once, with the result of adding in sequential order.
#pragma once

#include <cstddef>
#include <functional>
#include <new>
#include <svs/detail/journal.hpp>
#include <type_traits>
#include <utility>

namespace svs {
namespace detail {

// Types that cannot hide a floating-point number, so that an associative operation on them is so
// to the last bit: integers, and strings and containers of integers.
template <class T>
concept free_of_rounding =
    std::is_integral_v<T> || std::is_enum_v<T> ||
    (requires { typename T::allocator_type; } && std::is_integral_v<typename T::value_type>);

// Consecutive addends that share one journal entry.
template <class T>
struct addend_run {
  static constexpr std::size_t capacity = 480 / sizeof(T);

  explicit addend_run(const T& first) { append(first); }
  addend_run(addend_run&& other) noexcept : size(other.size) {
    __builtin_memcpy(bytes, other.bytes, size * sizeof(T));
  }

  void append(const T& addend) { ::new (bytes + size++ * sizeof(T)) T(addend); }
  T& operator[](std::size_t i) {
    return *std::launder(reinterpret_cast<T*>(bytes + i * sizeof(T)));
  }

  std::size_t size = 0;
  alignas(T) unsigned char bytes[capacity * sizeof(T)];
};

}  // namespace detail

// `Op` combines two values of T into one. It must be associative, and may be called on several
// threads at once.
//
// Tasks that run beside others fold their adds into partial results only where grouping cannot
// show. For every other type they log the addends, so that the operation is applied left to right
// as in the sequential build, whatever the schedule.
template <class T, class Op = std::plus<>>
class reducer {
 public:
  using value_type = T;

  reducer() : value_{}, op_{} {}
  explicit reducer(T identity, Op op = Op{}) : value_(std::move(identity)), op_(std::move(op)) {}
  reducer(const reducer& other)
    requires std::is_copy_constructible_v<T>
      : value_(other.value()), op_(other.op_) {}
  reducer(reducer&& other) : value_(std::move(other.settled())), op_(std::move(other.op_)) {}
  reducer& operator=(reducer other) {
    settled() = std::move(other.value_);
    if constexpr (!std::is_empty_v<Op>) op_ = std::move(other.op_);
    return *this;
  }
  ~reducer() { detail::settle(this); }

  void add(T addend) {
    detail::journal* open = detail::current_journal;
    if (open == nullptr) return apply(std::move(addend));
    if constexpr (detail::free_of_rounding<T>) {
      if (T* partial = open->newest<&reducer::apply, T>(*this)) {
        return combine(*partial, std::move(addend));
      }
    } else if constexpr (logs_runs) {
      // A run starts at the second add in a row, so that a lone add takes little room.
      run* latest = open->newest<&reducer::apply_run<run>, run>(*this);
      if (latest != nullptr && latest->size < run::capacity) return latest->append(addend);
      if (latest != nullptr || open->newest<&reducer::apply, T>(*this) != nullptr) {
        return open->defer<&reducer::apply_run<run>>(*this, run(addend));
      }
    }
    open->defer<&reducer::apply>(*this, std::move(addend));
  }

  // The identity combined with every earlier add.
  [[nodiscard]] const T& value() const {
    detail::settle(this);
    return value_;
  }

 private:
  using run = detail::addend_run<T>;
  static constexpr bool logs_runs =
      std::is_trivially_copyable_v<T> && std::is_copy_constructible_v<T> && sizeof(T) <= 64;

  T& settled() {
    detail::settle(this);
    return value_;
  }

  void combine(T& total, T&& addend) {
    constexpr bool sums = std::is_same_v<Op, std::plus<>> || std::is_same_v<Op, std::plus<T>>;
    if constexpr (sums && std::is_integral_v<T> && std::is_signed_v<T>) {
      // Wraps: a partial sum may pass through values that the sequential sum never reaches.
      static_cast<void>(__builtin_add_overflow(total, addend, &total));
    } else {
      total = static_cast<T>(op_(std::move(total), std::move(addend)));
    }
  }

  void apply(T&& addend) { combine(value_, std::move(addend)); }

  template <class Run>
  void apply_run(Run&& addends) {
    // A local total stays in a register.
    T total = value_;
    for (std::size_t i = 0; i < addends.size; ++i) combine(total, std::move(addends[i]));
    value_ = total;
  }

  T value_;
  [[no_unique_address]] Op op_;
};

}  // namespace svs
