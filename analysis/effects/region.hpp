// A piece of the user's code as a function of its own, with every call inlined.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "analysis/effects/place.hpp"

namespace llvm {
class Function;
class GlobalVariable;
}  // namespace llvm

namespace svs::analysis {

// Each parameter of the function is the address of a variable from outside the code.
struct Parameter {
  enum class Role : std::uint8_t {
    Shared,
    Item,     // the loop's cursor or item: each task has its own
    Reduced,  // each batch of tasks has its own
    Inside,   // an argument of a callback, owned by the container that calls it
  };

  Role role = Role::Shared;
  std::string name;  // an expression for it at the site; empty if there is none
  const void* identity = nullptr;
  Naming naming = Naming::Reference;
  std::uint64_t size = 0;  // 0 if incomplete
  bool is_scalar = false;
  bool is_advanced = false;  // a cursor that the code steps: it works on a copy
};

// What the source says about a global or static variable.
struct Global {
  std::string name;        // for people
  std::string expression;  // valid at the end of the file; may be empty
  bool settled = false;    // const, with an initialiser that uses nothing of its caller's
  bool is_alias = false;   // an attribute makes it a second name for another variable
  std::optional<unsigned> parameter;  // for a static local that the site can name
};

struct Region {
  llvm::Function* function = nullptr;
  std::vector<Parameter> parameters;  // the function's, then the static locals that it names
  std::function<Global(const llvm::GlobalVariable&)> describe;

  // For a cursor that is a pointer into an array: the size of the element that it surely points
  // to, and the place of that element.
  std::uint64_t element_size = 0;
  std::optional<Place> element_place;
};

}  // namespace svs::analysis
