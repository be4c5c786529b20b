// The instructions that an inspector can repeat, and their text in <svs/detail/inspect.hpp>'s
// terms.
#pragma once

#include <llvm/ADT/STLFunctionalExtras.h>
#include <llvm/IR/Instructions.h>
#include <llvm/Support/FormatVariadic.h>

#include <optional>
#include <string>

namespace svs::analysis {

template <class... Arguments>
std::string format(const char* pattern, Arguments&&... arguments) {
  return llvm::formatv(pattern, std::forward<Arguments>(arguments)...).str();
}

// The width of a value that fits a word, or 0.
unsigned bits_of(const llvm::Type* type);

// The expression for an instruction that neither touches memory nor merges paths, or nothing if
// an inspector cannot compute it to the same bits as the user's compiler will.
std::optional<std::string> operation_text(const llvm::Instruction& instruction,
                                          llvm::function_ref<std::string(llvm::Value*)> name);

// The operands that its text names.
llvm::SmallVector<llvm::Value*, 4> inputs_of(const llvm::Instruction& instruction);

// Whether fusing a multiplication into an addition could change its result.
bool may_be_fused(const llvm::Instruction& instruction);
// Whether it takes about as long as a loop would.
bool is_costly(const llvm::Instruction& instruction);

}  // namespace svs::analysis
