// A value that tasks may overwrite without waiting for its earlier readers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <svs/detail/task_frame.hpp>
#include <type_traits>
#include <utility>

namespace svs {

// A reference from any member lasts until the next overwrite(), and no longer than the statement
// task that took it.
template <class T>
class versioned {
 public:
  using value_type = T;

  versioned() : home_{} {}
  explicit versioned(T initial) : home_(std::move(initial)) {}
  versioned(const versioned& other)
    requires std::is_copy_constructible_v<T>
      : home_(other.read()) {}
  versioned(versioned&& other) noexcept(std::is_nothrow_move_constructible_v<T>)
      : home_(std::move(other.write())) {}
  versioned& operator=(const versioned& other)
    requires std::is_copy_assignable_v<T>
  {
    write() = other.read();
    return *this;
  }
  versioned& operator=(versioned&& other) noexcept(std::is_nothrow_move_assignable_v<T>) {
    write() = std::move(other.write());
    return *this;
  }
  ~versioned() = default;

  [[nodiscard]] const T& read() const {
    for (const detail::renaming* name = renamings(); name != nullptr; name = name->outer) {
      if (is_named(*name) && !name->place->in_place) return *static_cast<T*>(name->place->value);
    }
    return home_;
  }

  T& write() { return const_cast<T&>(read()); }

  // Discards the value and gives a fresh T{}.
  T& overwrite() {
    T& value = place_to_overwrite();
    if constexpr (std::is_nothrow_default_constructible_v<T>) {
      // No temporary, which for a large array would not fit on the stack.
      value.~T();
      return *::new (static_cast<void*>(__builtin_addressof(value))) T{};
    } else {
      value = T{};
      return value;
    }
  }

 private:
  static const detail::renaming* renamings() {
    return detail::current_frame != nullptr ? detail::current_frame->renamings : nullptr;
  }

  [[nodiscard]] bool is_named(const detail::renaming& name) const {
    return name.object == reinterpret_cast<std::uintptr_t>(this);
  }

  T& place_to_overwrite() {
    static constexpr detail::version_type type{&move_into, &destroy, &measure};
    for (const detail::renaming* name = renamings(); name != nullptr; name = name->outer) {
      if (!is_named(*name)) continue;
      detail::version& place = *name->place;
      if (!place.in_place && place.value == nullptr) {
        place.value = new T{};
        place.type = &type;
      }
      place.overwritten_at = name->position;
      if (!place.in_place) return *static_cast<T*>(place.value);
    }
    return home_;
  }

  static void move_into(void* object, void* value) {
    static_cast<versioned*>(object)->place_to_overwrite() = std::move(*static_cast<T*>(value));
  }

  static void destroy(void* value) { delete static_cast<T*>(value); }

  // What counts towards the cap on renaming: the value and, for a container, its elements.
  static std::size_t measure(const void* value) {
    [[maybe_unused]] const T& measured = *static_cast<const T*>(value);
    if constexpr (requires { measured.capacity() * sizeof(typename T::value_type); }) {
      return sizeof(T) + measured.capacity() * sizeof(typename T::value_type);
    } else if constexpr (requires { measured.size() * sizeof(typename T::value_type); }) {
      const std::size_t elements = measured.size() * sizeof(typename T::value_type);
      return elements > sizeof(T) ? elements : sizeof(T);
    } else {
      return sizeof(T);
    }
  }

  T home_;
  // Makes the object larger than its value, so that the runtime can tell a use of the value from
  // the end of the object's life by the bytes that it touches.
  [[maybe_unused]] char margin_ = 0;
};

}  // namespace svs
