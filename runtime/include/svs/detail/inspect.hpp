// The operations that generated inspectors are written in. An inspector may compute along paths
// that its task does not take, so none of them traps or is undefined, whatever the operands.
#pragma once

#include <svs/detail/outline.hpp>
#include <svs/detail/shape.hpp>
#include <svs/detail/site.hpp>
#include <svs/detail/value_set.hpp>
#include <vector>

#define SVS_DETAIL_CHECK(call) \
  if (const inspection outcome = (call); outcome != inspection::complete) return outcome

namespace svs::detail {

inline word address_of(const volatile void* object) { return reinterpret_cast<word>(object); }

template <class T>
[[gnu::always_inline]] inline T load(word address) {
  T value;
  __builtin_memcpy(&value, reinterpret_cast<const void*>(address), sizeof(T));
  return value;
}

// An inspector holds every value in the low bytes of a word, whatever its type.
template <int Size>
[[gnu::always_inline]] inline word load_word(word address) {
  word value = 0;
  __builtin_memcpy(&value, reinterpret_cast<const void*>(address), Size);
  return value;
}

template <int Size>
[[gnu::always_inline]] inline void store_word(word address, word value) {
  __builtin_memcpy(reinterpret_cast<void*>(address), &value, Size);
}

constexpr double as_double(word bits) { return __builtin_bit_cast(double, bits); }
constexpr float as_float(word bits) {
  return __builtin_bit_cast(float, static_cast<std::uint32_t>(bits));
}
constexpr word of_double(double value) { return __builtin_bit_cast(word, value); }
constexpr word of_float(float value) { return __builtin_bit_cast(std::uint32_t, value); }

// The arguments of the recursive calls that an inspector has yet to follow.
class activations {
 public:
  [[nodiscard]] bool empty() const { return words_.empty(); }
  void push(word value) { words_.push_back(value); }
  word pop() {
    const word value = words_.back();
    words_.pop_back();
    return value;
  }

 private:
  std::vector<word> words_;
};

inline void copy_bytes(word to, word from, word size) {
  __builtin_memmove(reinterpret_cast<void*>(to), reinterpret_cast<const void*>(from), size);
}

inline void fill_bytes(word to, word value, word size) {
  __builtin_memset(reinterpret_cast<void*>(to), static_cast<int>(value), size);
}

inline word compare_bytes(word a, word b, word size) {
  if (size == 0) return 0;
  return static_cast<std::uint32_t>(
      __builtin_memcmp(reinterpret_cast<const void*>(a), reinterpret_cast<const void*>(b), size));
}

constexpr bool lies_in(word address, word size, word begin, word end) {
  return begin <= address && address <= end && size <= end - address;
}

constexpr word low_bits(word value, int bits) {
  return bits >= 64 ? value : value & ((word{1} << bits) - 1);
}
constexpr std::int64_t signed_value(word value, int bits) {
  return static_cast<std::int64_t>(value << (64 - bits)) >> (64 - bits);
}
constexpr word extended(word value, int bits) {
  return static_cast<word>(signed_value(value, bits));
}

constexpr word unsigned_quotient(word a, word b) { return b == 0 ? 0 : a / b; }
constexpr word unsigned_remainder(word a, word b) { return b == 0 ? 0 : a % b; }
constexpr word signed_quotient(std::int64_t a, std::int64_t b) {
  if (b == -1) return 0 - static_cast<word>(a);
  return b == 0 ? 0 : static_cast<word>(a / b);
}
constexpr word signed_remainder(std::int64_t a, std::int64_t b) {
  return b == 0 || b == -1 ? 0 : static_cast<word>(a % b);
}

constexpr word truncated(double value) {
  if (value >= 0 && value < 0x1p64) return static_cast<word>(value);
  return value < 0 && value >= -0x1p63 ? static_cast<word>(static_cast<std::int64_t>(value)) : 0;
}

// Out of range the result is undefined, but programs clamp it afterwards. This is x86-64's.
constexpr word truncated_to_int(double value) {
  const bool fits = value > -0x1p31 - 1 && value < 0x1p31;
  return static_cast<word>(fits ? static_cast<std::int32_t>(value) : INT32_MIN);
}

// The name in the type information of a polymorphic object, or null if it has none or is a base
// that does not start its object.
inline const char* dynamic_type_name(word vtable) {
  if (vtable == 0 || load<word>(vtable - 2 * sizeof(word)) != 0) return nullptr;
  const word type = load<word>(vtable - sizeof(word));
  return type == 0 ? nullptr : load<const char*>(type + sizeof(word));
}

inline bool has_type_named(word vtable, const char* mangled) {
  const char* name = dynamic_type_name(vtable);
  // GCC starts the names of types that have no linkage with a star.
  return name != nullptr && __builtin_strcmp(name + (*name == '*' ? 1 : 0), mangled) == 0;
}

// For a type in an unnamed namespace, whose name another file may use too.
inline bool has_type(word vtable, word type) {
  return dynamic_type_name(vtable) != nullptr && load<word>(vtable - sizeof(word)) == type;
}

constexpr word part_location(word object, word index) {
  return part_locations + (((object * 0x9E3779B97F4A7C15 + index) * 0xD6E8FEB86659FD93) >> 12) * 64;
}

constexpr value_set values_of(const cursor_values& cursor) {
  if (cursor.count == 0 || cursor.count >= highest_address) return value_set::any();
  const auto last = static_cast<value_set::integer>(cursor.count - 1);
  return point(cursor.first) + value_set::between(0, last) * point(cursor.step);
}

// Stands for the buffers of the vectors whose first bytes are `headers`.
constexpr rows buffers_of(rows headers) {
  headers.begin += buffer_locations;
  return headers;
}

// Whether an outliner may rely on its loads of the slots `loaded`. If a task may write one of
// them, nothing that was computed from it holds, and every slot is left open.
SVS_DETAIL_API bool loads_hold(outline& out, slot_mask loaded);

// Gives up if the buffers that the slots `owners` stand for may include that of this vector.
SVS_DETAIL_API void keep_apart(outline& out, slot_mask owners, word header);

}  // namespace svs::detail
