// Where an access lies, as far as the compiler can tell. Places prove accesses apart before the
// program runs; whatever they cannot prove is left to the addresses at run time.
#pragma once

#include <cstdint>
#include <vector>

namespace llvm {
class MDNode;
}

namespace svs::analysis {

// The offsets `offset + k * period`, for any integer k.
struct Offsets {
  std::int64_t offset = 0;
  std::uint64_t period = 0;

  static constexpr Offsets unknown() { return {0, 1}; }
  bool operator==(const Offsets&) const = default;
};

inline constexpr std::uint64_t unknown_size = std::uint64_t{1} << 60;

Offsets operator+(Offsets a, Offsets b);
Offsets join(Offsets a, Offsets b);
bool may_overlap(Offsets a, std::uint64_t a_size, Offsets b, std::uint64_t b_size);

enum class Naming : std::uint8_t {
  Sealed,     // a variable that no pointer or reference can reach
  Named,      // a variable, and so apart from every other variable and every vector's buffer
  Reference,  // any object
};

// A base, then an offset into it, then an offset into each vector's buffer on the way.
struct Place {
  struct Level {
    Offsets offsets;
    const llvm::MDNode* header_type = nullptr;  // of the vector that owns this level
    bool operator==(const Level&) const = default;
  };

  const void* base = nullptr;  // equal only for one and the same object; may be null
  Naming naming = Naming::Reference;
  std::vector<Level> levels{Level{}};

  [[nodiscard]] bool in_buffer() const { return levels.size() > 1; }
  [[nodiscard]] bool in_variable() const { return !in_buffer() && naming != Naming::Reference; }
  bool operator==(const Place&) const = default;
};

struct Extent {
  const Place& place;
  std::uint64_t size;
  bool with_owned;  // also all that the object owns
};

bool may_overlap(const Extent& a, const Extent& b, bool strict_aliasing);

}  // namespace svs::analysis
