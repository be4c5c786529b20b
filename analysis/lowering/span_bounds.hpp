// A span's bounds hold for its indices and iterators. But it is often cut from a larger buffer, and
// a plain pointer to one of its elements may be moved on into the rest of that.
#pragma once

#include <cstdint>
#include <string>

namespace llvm {
class Function;
class LLVMContext;
class Type;
}  // namespace llvm

namespace svs::analysis {

// The detail of a Primitive::Within that gives a span's bounds.
std::string span_detail(std::uint64_t element_size);

// The element type that marks address arithmetic as an index into a view, or an iterator's step.
llvm::Type* stepped_element(llvm::LLVMContext& context, std::uint64_t size);

// Gives that type to the arithmetic of a member of the iterator that spans use.
void mark_iterator_steps(llvm::Function& function);

// In a flattened function, removes the bounds of each span from which a pointer may stray.
void drop_strayed_bounds(llvm::Function& function);

}  // namespace svs::analysis
