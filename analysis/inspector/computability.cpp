#include "analysis/inspector/computability.hpp"

#include <llvm/Analysis/ConstantFolding.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>

#include "analysis/inspector/operations.hpp"

namespace svs::analysis {
namespace {

using llvm::BasicBlock;
using llvm::dyn_cast;
using llvm::Instruction;
using llvm::isa;
using llvm::Value;

// An inspector clears its copies each time it runs, and carries constants as text.
constexpr std::uint64_t largest_copy = 2048;
constexpr std::uint64_t largest_constant = 16384;

Value* without_offsets(Value* pointer) {
  while (auto* element = dyn_cast<llvm::GEPOperator>(pointer))
    pointer = element->getPointerOperand();
  return pointer;
}

// Pragmas and the flags of other files show in the instruction; see lowering/extensions.cpp.
bool may_round_otherwise(const Instruction& instruction, Rounding rounding) {
  if (!instruction.getType()->isFloatingPointTy() ||
      !isa<llvm::BinaryOperator, llvm::CallBase>(instruction))
    return false;
  return rounding == Rounding::Loose || instruction.hasApproxFunc() ||
         (rounding == Rounding::Fused && may_be_fused(instruction));
}

// An inspector carries its own copy of a constant that it cannot name. Only positions within that
// copy mean anything.
bool needs_true_address(Instruction& instruction, const Effects& effects) {
  const auto targets_of = [&](Value* value) -> llvm::ArrayRef<Target> {
    auto* number = dyn_cast<llvm::PtrToIntOperator>(value);
    if (number != nullptr) value = number->getPointerOperand();
    return value->getType()->isPointerTy() ? llvm::ArrayRef(effects.pointers().targets(value))
                                           : llvm::ArrayRef<Target>();
  };
  const auto is_copy = [&](const Target& each) {
    if (each.kind != Target::Kind::Constant || each.global == nullptr) return false;
    const Global known = effects.region().describe(*each.global);
    return !known.parameter && known.expression.empty();
  };
  const auto is_number = [](const Value* each) { return isa<llvm::PtrToIntOperator>(each); };
  const bool relates =
      isa<llvm::ICmpInst>(instruction) || (instruction.getOpcode() == Instruction::Sub &&
                                           llvm::all_of(instruction.operand_values(), is_number));
  std::vector<Target> targets;
  for (Value* operand : instruction.operand_values()) {
    if (relates || is_number(operand)) llvm::append_range(targets, targets_of(operand));
  }
  const auto copy = llvm::find_if(targets, is_copy);
  if (copy == targets.end()) return false;
  const auto is_within = [&](const Target& each) { return each.global == copy->global; };
  const bool tests_null = relates && isa<llvm::ConstantPointerNull>(instruction.getOperand(1));
  return !tests_null && !(relates && llvm::all_of(targets, is_within));
}

}  // namespace

llvm::SmallVector<Source, 2> sources_of(Instruction& instruction) {
  if (auto* load = dyn_cast<llvm::LoadInst>(&instruction)) {
    auto* word = llvm::Type::getInt64Ty(load->getContext());
    return {{load->getPointerOperand(), llvm::ConstantInt::get(word, size_of(*load))}};
  }
  if (auto* copy = dyn_cast<llvm::MemTransferInst>(&instruction))
    return {{copy->getSource(), copy->getLength()}};
  if (!is(&instruction, Primitive::Compare)) return {};
  return {{instruction.getOperand(0), instruction.getOperand(2)},
          {instruction.getOperand(1), instruction.getOperand(2)}};
}

Value* anchor_of(Value* pointer, const Flow& flow) {
  pointer = without_offsets(pointer);
  auto* phi = dyn_cast<llvm::PHINode>(pointer);
  const llvm::Loop* loop = phi ? flow.headed_by(phi->getParent()) : nullptr;
  if (loop == nullptr) return pointer;
  Value* start = nullptr;
  for (unsigned index = 0; index < phi->getNumIncomingValues(); ++index) {
    Value* incoming = phi->getIncomingValue(index);
    if (loop->contains(phi->getIncomingBlock(index))) {
      if (without_offsets(incoming) != phi) return phi;
    } else if (std::exchange(start, incoming) != nullptr) {
      return phi;
    }
  }
  return anchor_of(start, flow);
}

std::optional<std::string> bytes_of(const llvm::GlobalVariable& constant) {
  if (!constant.isConstant() || !constant.hasDefinitiveInitializer()) return {};
  const std::uint64_t size = constant.getDataLayout().getTypeAllocSize(constant.getValueType());
  if (size == 0 || size > largest_constant) return {};
  const llvm::Constant* data = llvm::ReadByteArrayFromGlobal(&constant, 0);
  if (data == nullptr) return {};
  const auto* bytes = dyn_cast<llvm::ConstantDataArray>(data);
  return bytes ? bytes->getRawDataValues().str() : std::string(size, '\0');
}

Computability::Computability(const Effects& effects, Limits limits)
    : effects_(effects), flow_(effects.flow()), limits_(std::move(limits)) {
  for (BasicBlock* block : flow_.order()) {
    for (Instruction& each : *block) {
      const bool special =
          isa<llvm::PHINode, llvm::AllocaInst, llvm::StoreInst, llvm::MemIntrinsic>(each) ||
          !sources_of(each).empty();
      if (may_round_otherwise(each, limits_.rounding) || needs_true_address(each, effects) ||
          (!special && !operation_text(each, [](Value*) { return ""; })))
        lost_.insert(&each);
    }
  }
  while (strike_out()) {
  }
}

bool Computability::strike_out() {
  bool changed = false;
  for (BasicBlock* block : flow_.order()) {
    const bool guarded = llvm::all_of(flow_.controls(block), [&](const Flow::Control& control) {
      return can_pass(control) &&
             can_guard(control.loop ? control.loop->getHeader() : control.branch);
    });
    if (!guarded) changed |= unguarded_.insert(block).second;
    for (Instruction& each : *block) {
      if (!lost_.contains(&each) && !holds(each)) changed |= lost_.insert(&each).second;
    }
  }
  for (const llvm::Loop* loop : flow_.loops().getLoopsInPreorder()) {
    const Flow::Course& course = flow_.course_of(*loop);
    const bool followed =
        !course.passes_handler &&
        llvm::all_of(course.branches, [&](const BasicBlock* each) { return can_branch(each); });
    if (!followed) changed |= unfollowed_.insert(loop).second;
  }
  return changed;
}

bool Computability::can_branch(const BasicBlock* block) const {
  Value* condition = condition_of(block);
  return condition != nullptr && usable(condition, block);
}

bool Computability::can_pass(const Flow::Control& control) const {
  if (control.loop != nullptr) return can_follow(*control.loop);
  const auto* call = dyn_cast<llvm::InvokeInst>(control.branch->getTerminator());
  return call ? call->getNormalDest() == control.taken : can_branch(control.branch);
}

// An inspector that runs more iterations than its task is still right, if it stops.
bool Computability::can_end(const llvm::Loop& loop) const {
  if (can_follow(loop)) return true;
  return !is_recursion(loop) && llvm::any_of(flow_.exits(loop), [&](BasicBlock* exit) {
    const bool ends_normally = llvm::any_of(plain_successors(exit), [&](const BasicBlock* next) {
      return !loop.contains(next) && !is_dead_end(next);
    });
    return ends_normally && can_branch(exit) && flow_.runs_every_iteration(exit, loop);
  });
}

bool Computability::has_constant(Value* value) const {
  if (auto* argument = dyn_cast<llvm::Argument>(value)) {
    const Parameter& parameter = effects_.region().parameters[argument->getArgNo()];
    return parameter.role == Parameter::Role::Item ? !limits_.without_item
                                                   : !parameter.name.empty();
  }
  if (bits_of(value->getType()) == 0) return false;
  if (isa<llvm::ConstantInt, llvm::ConstantFP, llvm::ConstantPointerNull, llvm::UndefValue>(value))
    return true;
  if (!value->getType()->isPointerTy()) return false;
  const auto* global = dyn_cast<llvm::GlobalVariable>(value->stripInBoundsConstantOffsets());
  if (global == nullptr) return false;
  const Global known = effects_.region().describe(*global);
  return known.parameter || !known.expression.empty() || bytes_of(*global);
}

bool Computability::usable(Value* value, const BasicBlock* user) const {
  auto* instruction = dyn_cast<Instruction>(value);
  if (instruction == nullptr) return has_constant(value);
  if (lost_.contains(value)) return false;
  for (const llvm::Loop* loop = flow_.loop_of(instruction->getParent());
       loop != nullptr && !loop->contains(user); loop = loop->getParentLoop()) {
    // After the loop, the variable must hold the value of the very iteration that left it.
    if (changes_in(value, *loop) && (is_recursion(*loop) || !can_follow(*loop) ||
                                     (flow_.course_of(*loop).may_unwind && !can_guard(user))))
      return false;
  }
  return true;
}

bool Computability::changes_in(Value* value, const llvm::Loop& loop) const {
  auto* instruction = dyn_cast<Instruction>(value);
  if (instruction == nullptr || !loop.contains(instruction)) return false;
  if (const auto known = changes_.find({value, &loop}); known != changes_.end())
    return known->second;
  // Every cycle passes through a phi, so the recursion ends.
  const bool reads_copy = llvm::any_of(
      sources_of(*instruction), [&](const Source& each) { return copy_behind(each.address); });
  const bool changes =
      isa<llvm::PHINode>(instruction) || reads_copy ||
      llvm::any_of(inputs_of(*instruction), [&](Value* each) { return changes_in(each, loop); });
  return changes_[{value, &loop}] = changes;
}

bool Computability::holds(Instruction& instruction) const {
  if (auto* phi = dyn_cast<llvm::PHINode>(&instruction)) return holds_phi(*phi);
  if (isa<llvm::AllocaInst>(instruction)) return copy_behind(&instruction) != nullptr;
  if (isa<llvm::StoreInst, llvm::MemIntrinsic>(instruction) && !can_repeat(instruction))
    return false;
  if (isa<llvm::LoadInst>(instruction) && bits_of(instruction.getType()) == 0) return false;
  const BasicBlock* block = instruction.getParent();
  if (is(&instruction, Primitive::TreeStep) || is(&instruction, Primitive::IsType)) {
    if (!can_reach({instruction.getOperand(0), nullptr}, instruction)) return false;
  }
  return llvm::all_of(inputs_of(instruction), [&](Value* each) { return usable(each, block); }) &&
         llvm::all_of(sources_of(instruction),
                      [&](const Source& each) { return can_read(each, instruction); });
}

bool Computability::holds_phi(llvm::PHINode& phi) const {
  if (bits_of(phi.getType()) == 0) return false;
  const llvm::Loop* loop = flow_.headed_by(phi.getParent());
  if (loop && !can_end(*loop)) return false;
  for (unsigned index = 0; index < phi.getNumIncomingValues(); ++index) {
    const BasicBlock* from = phi.getIncomingBlock(index);
    const bool continues = loop && loop->contains(from);
    if (!usable(phi.getIncomingValue(index), continues ? from : phi.getParent()) &&
        !(loop && !continues && usable(phi.getIncomingValue(index), from) &&
          flow_.loop_of(from) == loop->getParentLoop())) {
      return false;
    }
  }
  return llvm::all_of(flow_.deciders(phi.getParent()),
                      [&](const BasicBlock* each) { return can_branch(each); });
}

llvm::AllocaInst* Computability::copy_behind(Value* address) const {
  const std::vector<Target>& targets = effects_.pointers().targets(address);
  auto* object = targets.empty() ? nullptr : dyn_cast<llvm::AllocaInst>(targets.front().root);
  if (object == nullptr || effects_.pointers().escapes(object)) return nullptr;
  const auto size = object->getAllocationSize(object->getDataLayout());
  const bool single =
      llvm::all_of(targets, [&](const Target& each) { return each.root == object; });
  return single && size && *size <= largest_copy ? object : nullptr;
}

std::vector<Instruction*> Computability::writes_behind(const Source& source) const {
  std::vector<Instruction*> writes;
  for (const Target& target : effects_.pointers().targets(source.address)) {
    const Offsets offsets = target.place.in_buffer() ? Offsets::unknown() : target.offsets();
    for (const PrivateWrite& write : effects_.pointers().writes_to(target.root)) {
      if (may_overlap(write.offsets, write.size, offsets, constant_size(source.size)))
        writes.push_back(write.at);
    }
  }
  return writes;
}

bool Computability::can_repeat(Instruction& write) const {
  auto* fill = dyn_cast<llvm::MemIntrinsic>(&write);
  Value* address = fill ? fill->getDest() : llvm::getLoadStorePointerOperand(&write);
  if (copy_behind(address) == nullptr || !can_guard(write.getParent())) return false;
  if (fill == nullptr && bits_of(write.getAccessType()) == 0) return false;
  for (const llvm::Loop* loop = flow_.loop_of(write.getParent()); loop;
       loop = loop->getParentLoop()) {
    // Activations would share the copy, and run in another order.
    if (!can_follow(*loop) || is_recursion(*loop)) return false;
  }
  return true;
}

bool Computability::can_read(const Source& source, Instruction& at) const {
  if (at.isVolatile() || at.isAtomic() || limits_.distrusted.contains(&at)) return false;
  if (copy_behind(source.address) != nullptr) {
    return llvm::all_of(writes_behind(source), [&](Instruction* write) {
      return isa<llvm::StoreInst, llvm::MemIntrinsic>(write) && !lost_.contains(write);
    });
  }
  for (const Target& target : effects_.pointers().targets(source.address)) {
    if (target.kind == Target::Kind::Shared || target.kind == Target::Kind::Constant) continue;
    if (target.kind != Target::Kind::Item || effects_.pointers().escapes(target.root)) return false;
    if (llvm::any_of(writes_behind(source),
                     [&](Instruction* write) { return flow_.may_precede(write, &at); })) {
      return false;
    }
  }
  return can_reach(source, at);
}

bool Computability::can_reach(const Source& source, const Instruction& at) const {
  if (safety(source, at).kind != Safety::Kind::None) return true;
  const BasicBlock* block = at.getParent();
  // In iterations that the task does not run, only what its first one reads is safe.
  for (const llvm::Loop* loop = flow_.loop_of(block); loop; loop = loop->getParentLoop()) {
    if (!can_follow(*loop) &&
        (changes_in(source.address, *loop) || !flow_.runs_every_iteration(block, *loop))) {
      return false;
    }
  }
  return can_guard(block);
}

Safety Computability::safety(const Source& source, const Instruction& at) const {
  if (source.size == nullptr) return {};
  Value* anchor = anchor_of(source.address, flow_);
  if (is(anchor, Primitive::Within)) {
    const auto* bounds = llvm::cast<llvm::CallInst>(anchor);
    const bool known = usable(bounds->getArgOperand(1), at.getParent()) &&
                       usable(bounds->getArgOperand(2), at.getParent());
    if (known && detail_of(bounds) != detail::vector_capacity)
      return {Safety::Kind::InBounds, anchor};
    return {};
  }
  const Region& region = effects_.region();
  const llvm::DataLayout& layout = at.getDataLayout();
  std::uint64_t size = 0;
  bool is_whole = true;  // nothing beyond `size` can be reached from the anchor
  if (auto* argument = dyn_cast<llvm::Argument>(anchor)) {
    const Parameter& parameter = region.parameters[argument->getArgNo()];
    size = parameter.size;
    is_whole = parameter.naming != Naming::Reference;
  } else if (auto* global = dyn_cast<llvm::GlobalVariable>(anchor);
             global && global->getValueType()->isSized() && !global->hasExternalWeakLinkage()) {
    size = layout.getTypeAllocSize(global->getValueType());
  } else if (auto* cursor = dyn_cast<llvm::LoadInst>(anchor)) {
    auto* item = dyn_cast<llvm::Argument>(cursor->getPointerOperand());
    if (item && region.parameters[item->getArgNo()].role == Parameter::Role::Item)
      size = region.element_size;
    is_whole = false;
  }
  if (size == 0) return {};
  llvm::APInt offset(64, 0);
  const bool fixed =
      source.address->stripAndAccumulateConstantOffsets(layout, offset, true) == anchor;
  if (fixed && offset.ule(size) && constant_size(source.size) <= size - offset.getZExtValue()) {
    return {Safety::Kind::Always};
  }
  return is_whole ? Safety{Safety::Kind::InObject, anchor, size} : Safety{};
}

}  // namespace svs::analysis
