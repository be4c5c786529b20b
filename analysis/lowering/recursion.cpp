#include "analysis/lowering/recursion.hpp"

#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include "analysis/effects/primitives.hpp"

namespace svs::analysis {
namespace {

using llvm::BasicBlock;

constexpr llvm::StringLiteral result_prefix = "result of ";

std::vector<llvm::CallBase*> recursive_calls(const llvm::Function& function) {
  std::vector<llvm::CallBase*> calls;
  for (const llvm::User* user : function.users()) {
    const auto* call = llvm::dyn_cast<llvm::CallBase>(user);
    if (call && call->getCalledFunction() == &function && call->getFunction() == &function) {
      calls.push_back(const_cast<llvm::CallBase*>(call));
    }
  }
  return calls;
}

// Splits the block before `at`, and adds an edge from there to `start`.
BasicBlock* branch_back(llvm::Instruction& at, Primitive condition, BasicBlock* start) {
  BasicBlock* block = at.getParent();
  BasicBlock* rest = block->splitBasicBlock(&at);
  block->getTerminator()->eraseFromParent();
  llvm::IRBuilder<> builder(block);
  builder.CreateCondBr(emit(builder, condition, builder.getInt1Ty(), {}), start, rest);
  return block;
}

}  // namespace

bool calls_itself(const llvm::Function& function) { return !recursive_calls(function).empty(); }

void turn_recursion_into_loop(llvm::Function& function) {
  const std::vector<llvm::CallBase*> calls = recursive_calls(function);
  if (calls.empty()) return;
  const std::string result_label = (result_prefix + function.getName()).str();
  const bool throws = llvm::any_of(llvm::instructions(function), [](const llvm::Instruction& each) {
    return is(&each, Primitive::Throw);
  });
  BasicBlock* entry = &function.getEntryBlock();
  BasicBlock* start = entry->splitBasicBlock(entry->begin());
  for (llvm::Instruction& each : llvm::make_early_inc_range(*start)) {
    const auto* object = llvm::dyn_cast<llvm::AllocaInst>(&each);
    if (object && llvm::isa<llvm::Constant>(object->getArraySize()))
      each.moveBefore(entry->getTerminator());
  }
  llvm::IRBuilder<> builder(start, start->begin());
  std::vector<llvm::PHINode*> parameters;
  for (llvm::Argument& argument : function.args()) {
    llvm::PHINode* parameter = builder.CreatePHI(argument.getType(), 2);
    argument.replaceAllUsesWith(parameter);
    parameter->addIncoming(&argument, entry);
    parameters.push_back(parameter);
  }
  emit(builder, Primitive::Activation, nullptr, {});

  for (llvm::CallBase* call : calls) {
    builder.SetInsertPoint(call);
    std::vector<llvm::Value*> arguments(call->arg_begin(), call->arg_end());
    // The callee gets its own copy of these.
    for (unsigned index = 0; index < arguments.size(); ++index) {
      if (!call->isByValArgument(index)) continue;
      llvm::Type* type = call->getParamByValType(index);
      llvm::Value* copy = llvm::IRBuilder<>(entry->getTerminator()).CreateAlloca(type);
      builder.CreateMemMove(copy, {}, arguments[index], {},
                            function.getDataLayout().getTypeAllocSize(type));
      arguments[index] = copy;
    }
    emit(builder, Primitive::Barrier, nullptr, arguments);
    BasicBlock* from = branch_back(*call, Primitive::Fork, start);
    for (const auto [parameter, argument] : llvm::zip(parameters, arguments))
      parameter->addIncoming(argument, from);
    builder.SetInsertPoint(call);
    replace_by_throw(*call, throws ? Primitive::Throw : Primitive::MayThrow,
                     call->getType()->isVoidTy()
                         ? nullptr
                         : emit(builder, Primitive::Any, call->getType(), {}, result_label));
  }

  std::vector<llvm::Instruction*> returns;
  for (BasicBlock& block : function) {
    if (llvm::isa<llvm::ReturnInst, llvm::ResumeInst>(block.getTerminator()))
      returns.push_back(block.getTerminator());
  }
  for (llvm::Instruction* exit : returns) {
    // An activation uses the results of its calls, even if the first caller drops its own.
    if (llvm::isa<llvm::ReturnInst>(exit) && exit->getNumOperands() != 0) {
      builder.SetInsertPoint(exit);
      emit(builder, Primitive::Keep, nullptr, {exit->getOperand(0)}, result_label);
    }
    BasicBlock* from = branch_back(*exit, Primitive::Again, start);
    for (llvm::PHINode* parameter : parameters) parameter->addIncoming(parameter, from);
  }
}

std::optional<llvm::SmallVector<llvm::Value*, 2>> results_behind(llvm::Value* value) {
  if (!is(value, Primitive::Any) || !detail_of(value).starts_with(result_prefix)) return {};
  llvm::SmallVector<llvm::Value*, 2> results;
  for (llvm::Instruction& each :
       llvm::instructions(*llvm::cast<llvm::Instruction>(value)->getFunction())) {
    if (is(&each, Primitive::Keep) && detail_of(&each) == detail_of(value))
      results.push_back(each.getOperand(0));
  }
  return results;
}

}  // namespace svs::analysis
