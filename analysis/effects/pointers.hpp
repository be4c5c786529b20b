// Follows a pointer back to the objects that it may point into.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/IR/IntrinsicInst.h>

#include <map>

#include "analysis/effects/region.hpp"
#include "analysis/effects/shape.hpp"

namespace svs::analysis {

struct Target {
  enum class Kind : std::uint8_t {
    Private,    // made by the task: a local variable, or new memory
    Inside,     // owned by an object whose effect stands for it
    Versioned,  // likewise, but references from plain code may reach it unseen
    Constant,
    Item,
    Shared,
  };

  Kind kind = Kind::Shared;
  llvm::Value* root = nullptr;
  llvm::CallInst* bounds = nullptr;  // the nearest Primitive::Within on the way
  Offsets from_bounds;
  Place place;
  const llvm::GlobalVariable* global = nullptr;  // the base of the place, if it is one
  bool holds_pointers = true;  // for Inside: it may hold pointers that own nothing
  bool direct = true;          // no load from private memory lies between pointer and root

  [[nodiscard]] Offsets offsets() const { return place.levels.back().offsets; }
};

// Something that changes a private object.
struct PrivateWrite {
  llvm::Instruction* at;
  Offsets offsets;
  std::uint64_t size;
};

// Pointers kept in private memory are followed too, without regard to the order of the stores.
class Pointers {
 public:
  explicit Pointers(const Region& region);

  // Empty for a null pointer.
  const std::vector<Target>& targets(llvm::Value* pointer) const;

  // `object` is a local variable, new memory, or the item.
  [[nodiscard]] const std::vector<PrivateWrite>& writes_to(const llvm::Value* object) const {
    return writes_[object];
  }
  // Whether the object may also be changed through pointers that are not followed.
  [[nodiscard]] bool escapes(const llvm::Value* object) const { return escaped_.contains(object); }

 private:
  class Search;

  bool note_writes(llvm::Instruction& instruction);
  bool note_write(llvm::Instruction& at, llvm::Value* pointer, std::uint64_t size);
  bool note_escape(llvm::Value* pointer);
  bool note_contents_escape(llvm::Value* pointer);

  const Region& region_;
  mutable std::map<const llvm::Value*, std::vector<Target>> targets_;
  mutable std::map<const llvm::Value*, std::vector<PrivateWrite>> writes_;
  llvm::SmallPtrSet<llvm::Value*, 8> escaped_;
};

// The size of an access if it is a constant, or `unknown_size`.
std::uint64_t constant_size(const llvm::Value* size);
std::uint64_t size_of(const llvm::Instruction& load_or_store);
const llvm::MDNode* tag_of(const llvm::Instruction& access);
// The types of the fields that a copy of a struct moves, if Clang says.
std::optional<Shape> shape_of_copy(const llvm::MemTransferInst& copy);
// The address of the header of the vector whose bounds these are, or null.
llvm::Value* header_of(const llvm::CallInst* bounds);

}  // namespace svs::analysis
