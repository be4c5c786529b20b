// What an object of some type owns.
#pragma once

#include <cstdint>
#include <set>
#include <string>

namespace svs::analysis {

struct Shape {
  std::uint64_t size = 0;
  // The rows of a table of svs::detail::owner, in which '@' stands for the table's name. Empty if
  // the type owns nothing that the runtime can walk.
  std::string table;
  // The type-based alias names of all that it holds, at any depth.
  std::set<std::string> scalars;
  std::set<std::string> records;
  bool holds_any_type = false;  // raw storage, or a union
  bool holds_pointers = false;  // pointers that own nothing
  bool flat_vector = false;     // a std::vector whose elements own nothing
  bool recursive = false;       // it may own another object of its own type
  bool hides_contents = false;  // it owns memory in a way that the table does not describe

  [[nodiscard]] bool owns_memory() const { return !table.empty(); }
  bool operator==(const Shape&) const = default;
};

}  // namespace svs::analysis
