#include "analysis/lowering/extensions.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include "analysis/effects/primitives.hpp"

namespace svs::analysis {
namespace {

// Such arithmetic may be rearranged as the back end likes. LLVM must not do so here, so only the
// one flag that licenses no simplification stays, as a mark.
void mark_loose_arithmetic(llvm::Instruction& instruction) {
  if (!llvm::isa<llvm::FPMathOperator>(instruction)) return;
  if (!instruction.hasAllowReassoc() && !instruction.hasAllowReciprocal()) return;
  llvm::FastMathFlags mark;
  mark.setApproxFunc();
  instruction.copyFastMathFlags(mark);
}

// LLVM takes two variables to be two objects.
void refuse_aliases(llvm::Instruction& instruction, const Preparation& preparation) {
  for (const llvm::Value* operand : instruction.operand_values()) {
    if (!llvm::isa<llvm::Constant>(operand) || !operand->getType()->isPointerTy()) continue;
    const auto* variable = llvm::dyn_cast<llvm::GlobalVariable>(operand->stripInBoundsOffsets());
    if (variable == nullptr || !preparation.describe(*variable).is_alias) continue;
    llvm::IRBuilder<> builder(&instruction);
    if (llvm::isa<llvm::PHINode>(instruction))
      builder.SetInsertPoint(instruction.getParent()->getFirstInsertionPt());
    emit_unknown(builder, {Problem::Unsupported, "'" + preparation.describe(*variable).name +
                                                     "', an alias of another variable"});
  }
}

void settle_intrinsic(llvm::IntrinsicInst& call, bool is_users) {
  llvm::IRBuilder<> builder(&call);
  switch (call.getIntrinsicID()) {
    case llvm::Intrinsic::ptr_annotation:
      return replace_call(call, call.getArgOperand(0));
    // The answers depend on the optimiser. The libraries only choose between equivalents by them.
    case llvm::Intrinsic::is_constant:
    case llvm::Intrinsic::objectsize:
      if (is_users) replace_call(call, emit_any(builder, call.getType()));
      return;
    default:
      return;
  }
}

}  // namespace

void settle_extensions(llvm::Function& function, const Preparation& preparation) {
  const clang::FunctionDecl* declared = preparation.declaration_of(function);
  const bool is_users =
      declared != nullptr &&
      !declared->getASTContext().getSourceManager().isInSystemHeader(declared->getLocation());
  for (llvm::Instruction& each : llvm::make_early_inc_range(llvm::instructions(function))) {
    mark_loose_arithmetic(each);
    refuse_aliases(each, preparation);
    if (auto* call = llvm::dyn_cast<llvm::IntrinsicInst>(&each)) settle_intrinsic(*call, is_users);
  }
}

}  // namespace svs::analysis
