#include "analysis/lowering/arguments.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {

std::optional<Arguments> arguments_of(llvm::CallBase& call, const clang::FunctionDecl& callee) {
  Arguments arguments;
  unsigned next = 0;
  const auto take = [&] { return next < call.arg_size() ? call.getArgOperand(next++) : nullptr; };
  if (call.hasStructRetAttr()) arguments.result = take();
  const auto* method = llvm::dyn_cast<clang::CXXMethodDecl>(&callee);
  if (method != nullptr && method->isImplicitObjectMemberFunction()) arguments.self = take();
  for (const clang::ParmVarDecl* parameter : callee.parameters()) {
    Argument argument{parameter->getType().getCanonicalType(), plain_name(*parameter), {}, false};
    const std::uint64_t size = size_in_bytes(callee.getASTContext(), argument.type);
    unsigned count = 1;
    if (const clang::CXXRecordDecl* record = argument.type->getAsCXXRecordDecl()) {
      const bool on_stack = next < call.arg_size() && call.isByValArgument(next);
      const bool in_registers = record->canPassInRegisters();
      argument.indirect = !in_registers || (on_stack && !record->isEmpty());
      if (!argument.indirect) count = record->isEmpty() ? 0 : (size + 7) / 8;
    }
    while (argument.values.size() < count) {
      if (next == call.arg_size()) return {};
      argument.values.push_back(take());
    }
    arguments.list.push_back(std::move(argument));
  }
  if (next != call.arg_size()) return {};
  return arguments;
}

}  // namespace svs::analysis
