// What the types of two accesses say about whether they can meet. An access's type is the tag that
// Clang gives it for type-based alias analysis; an access with no tag may be of any type.
#pragma once

#include <llvm/ADT/StringRef.h>

#include <optional>

#include "analysis/effects/shape.hpp"

namespace llvm {
class LLVMContext;
class MDNode;
}  // namespace llvm

namespace svs::analysis {

bool types_may_meet(const llvm::MDNode* a, const llvm::MDNode* b);
bool types_may_meet(const Shape& owner, const llvm::MDNode* access);
bool types_may_meet(const Shape& a, const Shape& b);

// From the list of fields that Clang attaches to the copy of a struct; nothing if it is null, or if
// a field is of no certain type.
std::optional<Shape> shape_of_fields(const llvm::MDNode* fields);

// The innermost struct that an access is a field of, by its mangled name, or "".
llvm::StringRef record_of(const llvm::MDNode* tag);
bool may_be_pointer(const llvm::MDNode* tag);
bool is_vtable_pointer(const llvm::MDNode* tag);
bool is_vector_header(const llvm::MDNode* tag);
// A pointer that a standard container keeps to its own memory.
bool is_container_link(const llvm::MDNode* tag);

// A type and a tag as Clang makes them: metadata with the same contents is the same node.
llvm::MDNode* scalar_type(llvm::LLVMContext& context, llvm::StringRef name);
llvm::MDNode* scalar_tag(llvm::LLVMContext& context, llvm::StringRef name);

llvm::MDNode* vtable_pointer_tag(llvm::LLVMContext& context);
// The tag that Clang gives to the pointer at `offset` of the vector header named `record`.
llvm::MDNode* vector_header_tag(llvm::LLVMContext& context, llvm::StringRef record,
                                std::uint64_t offset);

}  // namespace svs::analysis
