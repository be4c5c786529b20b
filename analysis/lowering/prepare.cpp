#include "analysis/lowering/prepare.hpp"

#include <clang/AST/DeclCXX.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/CallPromotionUtils.h>
#include <llvm/Transforms/Utils/Local.h>

#include "analysis/effects/pointers.hpp"
#include "analysis/effects/primitives.hpp"
#include "analysis/effects/types.hpp"
#include "analysis/lowering/amendments.hpp"
#include "analysis/lowering/arguments.hpp"
#include "analysis/lowering/extensions.hpp"
#include "analysis/lowering/fragment.hpp"
#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {
namespace {

using llvm::CallBase;
using llvm::dyn_cast;
using llvm::Instruction;
using llvm::Value;

template <class Kind>
std::vector<Kind*> all(llvm::Function& function) {
  std::vector<Kind*> found;
  for (Instruction& each : llvm::instructions(function)) {
    if (auto* match = dyn_cast<Kind>(&each)) found.push_back(match);
  }
  return found;
}

llvm::StringRef callee_name(const CallBase& call) {
  return call.getCalledFunction() ? call.getCalledFunction()->getName() : "";
}

void finish_fragment(llvm::Function& function) {
  for (CallBase* call : all<CallBase>(function)) {
    llvm::IRBuilder<> builder(call);
    if (callee_name(*call) == keep_symbol) {
      emit(builder, Primitive::Keep, nullptr, llvm::SmallVector<Value*>(call->args()));
    } else if (callee_name(*call) == write_symbol) {
      emit_access(builder, call->getArgOperand(0), call->getArgOperand(1), Mode::Write);
      call->getPrevNode()->setMetadata(written_mark, llvm::MDNode::get(call->getContext(), {}));
    } else if (callee_name(*call) == end_symbol) {
      // Whatever the enclosing function returns, reaching the end is no fault.
      llvm::BasicBlock* block = call->getParent();
      block->splitBasicBlock(call);
      block->getTerminator()->eraseFromParent();
      llvm::Type* result = function.getReturnType();
      llvm::ReturnInst::Create(function.getContext(),
                               result->isVoidTy() ? nullptr : llvm::Constant::getNullValue(result),
                               block);
      function.setAttributes(function.getAttributes().removeAttributesAtIndex(
          function.getContext(), llvm::AttributeList::ReturnIndex));
    } else {
      continue;
    }
    call->eraseFromParent();
  }
}

// A move of bytes onto themselves has no type, and LLVM drops it where they are a local variable.
void finish_amendments(llvm::Function& function) {
  for (CallBase* call : all<CallBase>(function)) {
    if (callee_name(*call) != rewrite_symbol) continue;
    llvm::IRBuilder<> builder(call);
    Value* pointer = call->getArgOperand(0);
    Value* first = builder.CreatePtrAdd(pointer, call->getArgOperand(1));
    Value* count = builder.CreateSExtOrTrunc(call->getArgOperand(3), builder.getInt64Ty());
    const auto* known = dyn_cast<llvm::ConstantInt>(count);
    if (known && known->isNegative()) count = emit_any(builder, count->getType());
    builder.CreateMemMove(first, {}, first, {}, builder.CreateMul(call->getArgOperand(2), count));
    replace_call(*call, pointer);
  }
}

bool is_made_of_numbers(const llvm::Type* type) {
  return type->isIntegerTy() || type->isFloatingPointTy() ||
         (type->getNumContainedTypes() != 0 && llvm::all_of(type->subtypes(), is_made_of_numbers));
}

void forget_unordered_values(llvm::Function& function, const SourceIndex& sources) {
  for (Instruction* each : all<Instruction>(function)) {
    if (!llvm::isa<CallBase, llvm::LoadInst>(each)) continue;
    const auto* call = dyn_cast<CallBase>(each);
    llvm::Type* in_memory = call && !call->arg_empty() ? call->getParamStructRetType(0) : nullptr;
    llvm::Type* type = in_memory ? in_memory : each->getType();
    const Order least = type->getNumContainedTypes() == 0 ? Order::MayMatter : Order::Matters;
    if (!is_made_of_numbers(type) || sources.order_of(*each) < least) continue;
    llvm::IRBuilder<> builder(each);
    // Clang gives each call that may throw a block of its own to return to.
    builder.SetInsertPoint(each->isTerminator() ? &*each->getSuccessor(0)->getFirstInsertionPt()
                                                : each->getNextNode());
    builder.SetCurrentDebugLocation(each->getDebugLoc());
    Value* unknown = emit_any(builder, type);
    if (in_memory != nullptr) {
      emit_keep(builder, {call->getArgOperand(0)});
      builder.CreateStore(unknown, call->getArgOperand(0));
    } else {
      each->replaceAllUsesWith(unknown);
      emit_keep(builder, {each});
    }
  }
}

// A static local's guard is safe for threads. Which task initialises the variable matters, unless
// it is a constant that takes nothing from its caller.
void settle_static_guards(llvm::Function& function, const Preparation& preparation) {
  const auto is_guard = [](const Value* value) { return value->getName().starts_with("_ZGV"); };
  for (llvm::LoadInst* load : all<llvm::LoadInst>(function)) {
    if (!load->isAtomic() || !is_guard(load->getPointerOperand())) continue;
    llvm::IRBuilder<> builder(load);
    load->replaceAllUsesWith(emit_any(builder, load->getType()));
    load->eraseFromParent();
  }
  for (CallBase* call : all<CallBase>(function)) {
    if (callee_name(*call) != "__cxa_guard_acquire") continue;
    llvm::IRBuilder<> builder(call);
    const std::string name = "_Z" + call->getArgOperand(0)->getName().substr(4).str();
    const llvm::GlobalVariable* variable = function.getParent()->getNamedGlobal(name);
    const Global known = variable ? preparation.describe(*variable) : Global{};
    if (!known.settled)
      emit_unknown(builder, {Problem::Unsupported, "the static variable '" + known.name +
                                                       "' that is initialized on first use"});
    replace_call(*call, emit_any(builder, call->getType()));
  }
}

void hide_stated_call(CallBase& call, const clang::FunctionDecl* callee) {
  llvm::SmallPtrSet<Value*, 4> read_only;
  if (const std::optional<Arguments> arguments =
          callee ? arguments_of(call, *callee) : std::nullopt) {
    if (arguments->self && llvm::cast<clang::CXXMethodDecl>(callee)->isConst())
      read_only.insert(arguments->self);
    for (const Argument& each : arguments->list) {
      const clang::QualType pointee = each.type->getPointeeType();
      if (!pointee.isNull() && pointee.isConstQualified()) read_only.insert(each.values[0]);
    }
  }
  llvm::IRBuilder<> builder(&call);
  for (Value* argument : call.args()) {
    if (argument->getType()->isPointerTy()) {
      emit(builder, Primitive::Stated, nullptr,
           {argument, builder.getInt1(!read_only.contains(argument))});
    } else {
      emit_keep(builder, {argument});
    }
  }
  replace_by_throw(call, Primitive::MayThrow, emit_any(builder, call.getType()));
}

// The statement under `touches` stays, for what it does to the task's own variables.
void mark_stated_statements(llvm::Function& function, const Preparation& preparation) {
  std::vector<llvm::BasicBlock*> starts;
  for (CallBase* call : all<CallBase>(function)) {
    if (!callee_name(*call).starts_with("_ZN3svs6detail6marker14touches_clause")) continue;
    for (llvm::User* user : call->users()) {
      if (auto* branch = dyn_cast<llvm::BranchInst>(user))
        starts.push_back(branch->getSuccessor(1));
    }
  }
  if (starts.empty()) return;
  const llvm::DominatorTree dominators(function);
  std::vector<Instruction*> stated;
  llvm::copy_if(all<Instruction>(function), std::back_inserter(stated),
                [&](const Instruction* each) {
                  return llvm::any_of(starts, [&](const llvm::BasicBlock* start) {
                    return dominators.dominates(start, each->getParent());
                  });
                });
  for (Instruction* each : stated) {
    mark_stated(*each);
    // No access after the statement may be merged into one of its own, which are not counted.
    const bool leaves = each->isTerminator() && !llvm::isa<llvm::InvokeInst>(each);
    if (leaves) {
      llvm::IRBuilder<> builder(each);
      emit(builder, Primitive::Barrier, nullptr, {});
    }
    auto* call = dyn_cast<CallBase>(each);
    if (call == nullptr || llvm::isa<llvm::IntrinsicInst>(call) || primitive_of(call)) continue;
    const clang::FunctionDecl* callee = call->getCalledFunction()
                                            ? preparation.declaration_of(*call->getCalledFunction())
                                            : nullptr;
    if (callee ? !is_library(callee) : !callee_name(*call).starts_with("__cxa"))
      hide_stated_call(*call, callee);
  }
}

// The load of the vtable pointer behind a call, and the index of the function in the table.
std::pair<llvm::LoadInst*, std::uint64_t> virtual_slot_of(const CallBase& call) {
  auto* entry = dyn_cast<llvm::LoadInst>(call.getCalledOperand());
  if (entry == nullptr) return {};
  llvm::APInt offset(64, 0);
  auto* table =
      dyn_cast<llvm::LoadInst>(entry->getPointerOperand()->stripAndAccumulateConstantOffsets(
          call.getDataLayout(), offset, true));
  if (table == nullptr || !is_vtable_pointer(tag_of(*table))) return {};
  return {table, offset.getZExtValue() / sizeof(void*)};
}

// The inspector tests the object's type, so a class from another file costs speed and nothing else.
void split_virtual_call(CallBase& call, llvm::LoadInst& table,
                        const std::vector<VirtualSlot>& slots) {
  const bool harmless =
      !slots.empty() && llvm::all_of(slots, [](const VirtualSlot& each) { return each.harmless; });
  std::set<std::string> types;
  for (const VirtualSlot& slot : slots) {
    for (const VirtualTarget& target : slot.targets) {
      llvm::Function* callee = call.getModule()->getFunction(target.symbol);
      if (callee == nullptr || callee->getFunctionType() != call.getFunctionType() ||
          !types.insert(target.type).second)
        continue;
      CallBase& direct = llvm::promoteCallWithIfThenElse(call, callee);
      auto* branch =
          llvm::cast<llvm::BranchInst>(direct.getParent()->getSinglePredecessor()->getTerminator());
      llvm::IRBuilder<> builder(branch);
      branch->setCondition(
          emit(builder, Primitive::IsType, builder.getInt1Ty(), {&table}, target.type));
    }
  }
  llvm::IRBuilder<> builder(&call);
  if (harmless)
    return replace_call(call,
                        emit(builder, Primitive::Inside, call.getType(), {}, detail::no_pointers));
  emit_unknown(builder,
               {Problem::VirtualCall, slots.empty() ? "" : slots.front().name, !types.empty()});
  emit_keep(builder, llvm::SmallVector<Value*>(call.args()));
  // The inspector stops here, so what the call would have returned need not blur the other paths.
  if (!types.empty()) {
    llvm::changeToUnreachable(&call);
  } else {
    replace_by_throw(call, Primitive::MayThrow, emit_any(builder, call.getType()));
  }
}

void split_virtual_calls(llvm::Function& function, const Preparation& preparation) {
  std::vector<llvm::WeakVH> calls;
  for (CallBase* call : all<CallBase>(function)) {
    if (virtual_slot_of(*call).first != nullptr) calls.emplace_back(call);
  }
  if (calls.empty()) return;
  const std::vector<VirtualSlot> slots = preparation.virtual_slots(function);
  for (Value* each : calls) {
    auto* call = llvm::cast_or_null<CallBase>(each);
    if (call == nullptr) continue;
    const auto [table, index] = virtual_slot_of(*call);
    std::vector<VirtualSlot> matching;
    for (const VirtualSlot& slot : slots) {
      if (slot.index == index) matching.push_back(slot);
    }
    split_virtual_call(*call, *table, matching);
  }
}

}  // namespace

void prepare(llvm::Function& function, const Preparation& preparation) {
  finish_fragment(function);
  finish_amendments(function);
  settle_extensions(function, preparation);
  mark_stated_statements(function, preparation);
  forget_unordered_values(function, preparation.sources);
  settle_static_guards(function, preparation);
  split_virtual_calls(function, preparation);
}

}  // namespace svs::analysis
