// Models of the C++ standard library and of the dialect's own types. Code that has no model, or
// whose model does not fit its types, is read from its body like the user's own.
#pragma once

#include <llvm/IR/IRBuilder.h>

#include <functional>

#include "analysis/effects/primitives.hpp"
#include "analysis/lowering/arguments.hpp"
#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {

// What the user's functions that a library function calls back, such as constructors and
// comparators, can do.
enum class Callbacks : std::uint8_t {
  None,
  Contained,  // they touch only what they are handed
  Changing,   // likewise, but some of that is handed by mutable reference
  Free,
};

struct ModelContext {
  Shapes& shapes;
  std::function<Callbacks(llvm::Function&)> callbacks_of;
  bool replaces_allocation = false;  // the file defines its own operator new
  bool defines_stream_buffer = false;
};

// One call of a library function, and the pieces that models are made of.
class LibraryCall {
 public:
  LibraryCall(ModelContext& shared, llvm::CallBase& instruction,
              const clang::FunctionDecl& declared, Arguments passed);

  // Whether every argument is a value, an object of a plain type, or a range of such objects.
  bool can_pass_arguments() { return pass_arguments(false); }
  void add_arguments() { pass_arguments(true); }
  [[nodiscard]] bool takes_buffers() const { return takes_buffers_; }

  // A result that points into the object, if it holds any pointers.
  llvm::Value* inside_result(const std::string& kind);
  void add_object(llvm::Value* address, clang::QualType type, Mode mode,
                  Buffers buffers = Buffers::Move, llvm::Value* count = nullptr);
  void finish(llvm::Value* result);

  // The element type of a pointer or a vector's iterator, or null.
  static clang::QualType contiguous_element(clang::QualType type);
  llvm::Value* count_between(llvm::Value* first, llvm::Value* last, clang::QualType element);

  ModelContext& context;
  llvm::CallBase& call;
  const clang::FunctionDecl& callee;
  const clang::CXXRecordDecl* owner;  // of a member function
  llvm::StringRef name;               // empty for operators, constructors and destructors
  Arguments arguments;
  llvm::IRBuilder<> builder;
  bool writes_references = false;  // arguments by mutable reference may be changed

 private:
  bool pass_arguments(bool add);
  // Each returns how many arguments it dealt with; none means that the model does not fit.
  unsigned pass(std::size_t index, bool add);
  unsigned pass_reference(const Argument& argument, bool add);
  unsigned pass_pointer(std::size_t index, bool add);
  unsigned pass_class(const Argument& argument, bool add);
  void leave_moved_from(llvm::Value* address, clang::QualType type);
  [[nodiscard]] bool is_source_range(std::size_t index) const;
  [[nodiscard]] bool handles_text() const;
  [[nodiscard]] bool may_follow_pointers(const Argument& argument) const;

  bool takes_buffers_ = false;
  std::vector<llvm::Value*> emptied_;
};

// Each replaces the call by primitives and returns true, or leaves its effects as they are.
bool apply_standard_model(LibraryCall& call);
bool apply_dialect_model(LibraryCall& call);

}  // namespace svs::analysis
