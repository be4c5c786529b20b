#include "analysis/inspector/slice.hpp"

#include "analysis/inspector/operations.hpp"

namespace svs::analysis {

using llvm::BasicBlock;
using llvm::dyn_cast;
using llvm::Instruction;
using llvm::Loop;
using llvm::Value;

Slice::Slice(const Computability& computability, const std::vector<Loop*>& walked)
    : can_(computability),
      flow_(computability.effects().flow()),
      walked_at_start_(walked.begin(), walked.end()) {
  for (const Loop* loop : walked) add(Part::Walk, loop);
  for (Loop* loop : walked) walk(*loop);
}

bool Slice::add(Part part, const void* subject, const void* context) {
  const bool is_new = entries_.insert({part, subject, context}).second;
  if (is_new) log_.push_back({part, subject, context});
  return is_new;
}

void Slice::roll_back(std::size_t mark) {
  for (const Entry& entry : since(mark)) entries_.erase(entry);
  log_.resize(mark);
}

bool Slice::walks_since(std::size_t mark) const {
  return llvm::any_of(since(mark), [](const Entry& entry) { return entry.part == Part::Walk; });
}

std::vector<Loop*> Slice::walked_loops() const {
  std::vector<Loop*> loops;
  llvm::copy_if(flow_.loops().getLoopsInPreorder(), std::back_inserter(loops),
                [&](const Loop* loop) { return has(Part::Walk, loop); });
  return loops;
}

bool Slice::varies(Value* value) const {
  auto* instruction = dyn_cast<Instruction>(value);
  if (instruction == nullptr) return false;
  if (const auto known = varies_.find(value); known != varies_.end()) return known->second;
  varies_[value] = false;
  bool result = false;
  if (auto* phi = dyn_cast<llvm::PHINode>(value)) {
    if (const Loop* loop = flow_.headed_by(phi->getParent()))
      return varies_[value] = !walked_at_start_.contains(loop);
    result = llvm::any_of(flow_.deciders(phi->getParent()), [&](const BasicBlock* each) {
      return condition_of(each) != nullptr && varies(condition_of(each));
    });
  }
  result =
      result || llvm::any_of(inputs_of(*instruction), [&](Value* each) { return varies(each); });
  return varies_[value] = result;
}

void Slice::need(Value* value, const BasicBlock* user, const Loop* first_of) {
  auto* instruction = dyn_cast<Instruction>(value);
  if (instruction == nullptr) return;
  BasicBlock* block = instruction->getParent();
  for (const Loop* loop = flow_.loop_of(block); loop && !loop->contains(user);
       loop = loop->getParentLoop()) {
    if (can_.changes_in(value, *loop)) follow_exits(*loop);
  }
  if (first_of != nullptr && !first_of->contains(block)) first_of = nullptr;
  if (!add(Part::Demand, value, first_of)) return;
  add(Part::Value, value);

  if (auto* phi = dyn_cast<llvm::PHINode>(value)) return need_phi(*phi, first_of);
  if (llvm::isa<llvm::AllocaInst>(value)) return;
  for (Value* input : inputs_of(*instruction)) need(input, block, first_of);
  if (is(value, Primitive::TreeStep) || is(value, Primitive::IsType)) guard(block);
  for (const Source& source : sources_of(*instruction)) {
    if (can_.copy_behind(source.address) == nullptr) {
      need_reach(source, *instruction, first_of);
      continue;
    }
    for (Instruction* write : can_.writes_behind(source)) need_write(*write);
  }
}

void Slice::need_phi(llvm::PHINode& phi, const Loop* first_of) {
  BasicBlock* block = phi.getParent();
  Loop* loop = flow_.headed_by(block);
  const bool only_start = loop != nullptr && loop == first_of && !has(Part::Walk, loop);
  if (loop != nullptr && !only_start && add(Part::Walk, loop)) walk(*loop);
  for (unsigned index = 0; index < phi.getNumIncomingValues(); ++index) {
    BasicBlock* from = phi.getIncomingBlock(index);
    const bool continues = loop != nullptr && loop->contains(from);
    if (!continues || !only_start)
      need(phi.getIncomingValue(index), continues ? from : block, first_of);
  }
  for (BasicBlock* decider : flow_.deciders(block)) {
    if (!only_start || !loop->contains(decider)) keep_branch(decider);
  }
}

void Slice::need_reach(const Source& source, Instruction& at, const Loop* first_of) {
  const Safety safety = can_.safety(source, at);
  if (safety.kind == Safety::Kind::None) return guard(at.getParent());
  if (safety.kind == Safety::Kind::Always) return;
  add(Part::Speculated, &at);
  if (safety.kind != Safety::Kind::InBounds) return;
  for (const unsigned end : {1, 2}) {
    need(llvm::cast<llvm::CallInst>(safety.anchor)->getArgOperand(end), at.getParent(), first_of);
  }
}

void Slice::need_write(Instruction& write) {
  need(&write, write.getParent());
  for (Loop* loop = flow_.loop_of(write.getParent()); loop; loop = loop->getParentLoop()) {
    if (add(Part::Walk, loop)) walk(*loop);
  }
  guard(write.getParent());
}

void Slice::keep_branch(BasicBlock* block) {
  if (add(Part::Branch, block)) need(condition_of(block), block);
}

void Slice::walk(Loop& loop) {
  if (can_.can_follow(loop)) return follow_exits(loop);
  for (BasicBlock* exit : flow_.exits(loop)) {
    if (can_.can_branch(exit) && flow_.runs_every_iteration(exit, loop)) keep_branch(exit);
  }
}

void Slice::follow_exits(const Loop& loop) {
  if (!add(Part::Exits, &loop)) return;
  for (BasicBlock* branch : flow_.course_of(loop).branches) keep_branch(branch);
}

// What is safe in a loop's first iteration is safe for an inspector that makes only one pass.
bool Slice::tests_first(const Flow::Control& control, const BasicBlock* block) const {
  const Loop* loop = flow_.loop_of(control.branch);
  return loop != nullptr && !has(Part::Walk, loop) && !is_recursion(*loop) &&
         loop->contains(block) && loop->contains(control.taken) &&
         loop->isLoopExiting(control.branch) && flow_.runs_every_iteration(control.branch, *loop);
}

void Slice::guard(BasicBlock* block) {
  if (!add(Part::Guard, block)) return;
  for (const Flow::Control& control : flow_.controls(block)) {
    if (control.loop != nullptr) {
      follow_exits(*control.loop);
      guard(control.loop->getHeader());
      continue;
    }
    if (Value* condition = condition_of(control.branch)) {
      if (!tests_first(control, block)) {
        keep_branch(control.branch);
      } else if (add(Part::FirstTest, control.branch)) {
        need(condition, control.branch, flow_.loop_of(control.branch));
      }
    }
    guard(control.branch);
  }
}

}  // namespace svs::analysis
