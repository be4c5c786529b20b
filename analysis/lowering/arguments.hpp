// Matches the operands of a call to the parameters that the source declares.
#pragma once

#include <clang/AST/Type.h>
#include <llvm/IR/InstrTypes.h>

#include <optional>

namespace clang {
class FunctionDecl;
}

namespace svs::analysis {

struct Argument {
  clang::QualType type;
  llvm::StringRef name;
  llvm::SmallVector<llvm::Value*, 2> values;  // a small class travels in up to two registers
  bool indirect = false;                      // passed by value, but as the address of a copy
};

struct Arguments {
  llvm::Value* result = nullptr;  // where a class is to be returned
  llvm::Value* self = nullptr;
  std::vector<Argument> list;
};

// Nothing if the operands do not add up, as for a variadic function.
std::optional<Arguments> arguments_of(llvm::CallBase& call, const clang::FunctionDecl& callee);

}  // namespace svs::analysis
