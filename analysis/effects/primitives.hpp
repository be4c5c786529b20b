// The effects form is LLVM IR in which library calls have been replaced by these primitives.
// Clang's code generator has by then made every destructor, conversion and default argument an
// explicit instruction, so no construct can go unseen: what is left is loads, stores, primitives,
// and calls whose effects are unknown. All that a primitive says is in its name and attributes, so
// modules from different files can be linked.
#pragma once

#include <llvm/IR/IRBuilder.h>

#include <optional>
#include <string>

#include "analysis/effects/shape.hpp"
#include "analysis/report.hpp"

namespace svs::analysis {

enum class Primitive : std::uint8_t {
  // Values.
  Within,    // (pointer, begin, end): the pointer, and all derived from it stay in the bounds
  Any,       // a value that no inspector can compute
  Inside,    // a pointer into memory that an Owned or Object effect already stands for
  Fresh,     // newly allocated memory
  IsType,    // (vtable): whether the object's dynamic type is the one named
  TreeStep,  // (node, its parent link): the neighbour of a node of a std::map or std::set
  Compare,   // (a, b, size): memcmp
  // Effects.
  Access,   // (pointer, size, mode); a size of -1 is unknown
  Owned,    // (pointer, count, mode, transfers): objects of a Shape, and all that they own
  Object,   // (pointer, size, mode): one of the dialect's library types, named by the detail
  CString,  // (pointer)
  Part,     // (pointer, index, mode)
  Hidden,   // (mode): output and other state that has no address
  Stream,   // (pointer): hidden state, unless the stream is the task's own string stream
  Release,  // (control block): a shared_ptr gives up its share
  Stated,   // (pointer, writable): passed to a call under `touches`, which need not list locals
  Unknown,
  // Control.
  Keep,        // (...): keeps values, and the loads behind them, from being optimised away
  Stop,        // the process ends
  Throw,       // an exception that the program raises
  MayThrow,    // one that a library call might raise
  Nested,      // the code holds tasks of its own
  Activation,  // heads the loop that stands for a recursive function
  Barrier,     // (...): LLVM must forget what memory holds, and keep these objects in it
  Catch,       // a handler starts
  Fork,        // the condition of a branch that takes both edges: a recursive call
  Again,       // likewise, a back edge that only keeps the function's tail inside the loop
};

namespace detail {
// Within.
inline constexpr const char* vector_elements = "elements";  // the operands load the header
inline constexpr const char* vector_capacity = "capacity";  // likewise, but not all is initialised
inline constexpr const char* plain_range = "range";
// Inside.
inline constexpr const char* with_pointers = "pointers";
inline constexpr const char* no_pointers = "closed";
inline constexpr const char* versioned = "versioned";
// Keep.
inline constexpr const char* handed_over = "handed over";  // a pointer that a container may store
// TreeStep.
inline constexpr const char* forward = "tree_next";
inline constexpr const char* backward = "tree_previous";
}  // namespace detail

llvm::Function* declare(llvm::Module& module, Primitive primitive, llvm::FunctionType* type,
                        const std::string& detail = "");
llvm::CallInst* emit(llvm::IRBuilder<>& builder, Primitive primitive, llvm::Type* result,
                     llvm::ArrayRef<llvm::Value*> arguments, const std::string& detail = "");

llvm::Value* emit_any(llvm::IRBuilder<>& builder, llvm::Type* type);  // null for void
void emit_keep(llvm::IRBuilder<>& builder, llvm::ArrayRef<llvm::Value*> values);
void emit_hidden(llvm::IRBuilder<>& builder, Mode mode);
// `primitive` is Access, Object or Part. A null size is unknown.
void emit_access(llvm::IRBuilder<>& builder, llvm::Value* pointer, llvm::Value* size, Mode mode,
                 Primitive primitive = Primitive::Access, const std::string& detail = "");

// Whether a write may hand buffers from one container to another, or only grow and shrink them.
enum class Buffers : bool { Stay, Move };
void emit_owned(llvm::IRBuilder<>& builder, llvm::Value* pointer, llvm::Value* count,
                const Shape& shape, Mode mode, Buffers buffers);

struct Obstacle {
  Problem problem = Problem::Unsupported;
  std::string subject;
  // Rarely met, as a class that this file has never seen is: no warning if the inspector can tell.
  bool foreign = false;
};
void emit_unknown(llvm::IRBuilder<>& builder, const Obstacle& obstacle);

std::optional<Primitive> primitive_of(const llvm::Value* value);
inline bool is(const llvm::Value* value, Primitive primitive) {
  return primitive_of(value) == primitive;
}
llvm::StringRef detail_of(const llvm::Value* call);
Mode mode_operand(const llvm::CallBase& call, unsigned index);
Shape shape_of(const llvm::CallBase& owned);
Obstacle obstacle_of(const llvm::CallBase& unknown);

// A statement under `touches` is marked in its debug locations, which inlining hands on.
void mark_stated(llvm::Instruction& instruction);
bool is_stated(const llvm::Instruction& instruction);

// Removes a call or invoke, after giving its users `result`.
void replace_call(llvm::CallBase& call, llvm::Value* result);
// Puts a throwing primitive in its place, on the same unwind edge.
void replace_by_throw(llvm::CallBase& call, Primitive primitive, llvm::Value* result);

}  // namespace svs::analysis
