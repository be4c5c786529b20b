#include "analysis/effects/flow.hpp"

#include <llvm/ADT/PostOrderIterator.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/CFG.h>

#include "analysis/effects/primitives.hpp"

namespace svs::analysis {

using llvm::BasicBlock;
using llvm::Loop;

bool is_recursion(const Loop& loop) {
  return llvm::any_of(*loop.getHeader(), [](const llvm::Instruction& each) {
    return is(&each, Primitive::Activation);
  });
}

bool is_fork(const BasicBlock* block) {
  const auto* branch = llvm::dyn_cast<llvm::BranchInst>(block->getTerminator());
  return branch && branch->isConditional() &&
         (is(branch->getCondition(), Primitive::Fork) ||
          is(branch->getCondition(), Primitive::Again));
}

llvm::Value* condition_of(const BasicBlock* block) {
  const auto* branch = llvm::dyn_cast<llvm::BranchInst>(block->getTerminator());
  const bool chooses = branch && branch->isConditional() && !is_fork(block) &&
                       branch->getSuccessor(0) != branch->getSuccessor(1);
  return chooses ? branch->getCondition() : nullptr;
}

llvm::SmallVector<BasicBlock*, 2> plain_successors(BasicBlock* block) {
  if (is_fork(block)) return {block->getTerminator()->getSuccessor(1)};
  llvm::SmallVector<BasicBlock*, 2> result;
  for (BasicBlock* next : llvm::successors(block)) {
    if (!llvm::is_contained(result, next)) result.push_back(next);
  }
  return result;
}

bool is_dead_end(const BasicBlock* block) {
  constexpr std::size_t most_blocks = 32;
  llvm::SmallVector<const BasicBlock*> seen{block};
  for (std::size_t next = 0; next < seen.size(); ++next) {
    if (llvm::isa<llvm::ReturnInst>(seen[next]->getTerminator()) || next == most_blocks)
      return false;
    for (const BasicBlock* successor : llvm::successors(seen[next])) {
      if (!llvm::is_contained(seen, successor)) seen.push_back(successor);
    }
  }
  return true;
}

Flow::Flow(llvm::Function& function) : dominators_(function), loops_(dominators_) {
  llvm::ReversePostOrderTraversal<llvm::Function*> traversal(&function);
  reducible_ = !llvm::containsIrreducibleCFG<const BasicBlock*>(traversal, loops_);
  const std::vector<BasicBlock*> blocks(traversal.begin(), traversal.end());
  add_to_order(nullptr, blocks);
  if (reducible_) find_controls();
}

void Flow::add_to_order(const Loop* loop, const std::vector<BasicBlock*>& blocks) {
  for (BasicBlock* block : blocks) {
    Loop* own = loop_of(block);
    if (own == loop) {
      position_[block] = nodes_.size();
      nodes_.push_back({block, nullptr});
      order_.push_back(block);
    } else if (own->getHeader() == block && own->getParentLoop() == loop) {
      std::vector<BasicBlock*> inner;
      llvm::copy_if(blocks, std::back_inserter(inner),
                    [&](const BasicBlock* each) { return own->contains(each); });
      add_to_order(own, inner);
      iteration_end_[own] = nodes_.size();
      nodes_.push_back({nullptr, own});
    }
  }
}

Loop* Flow::headed_by(const BasicBlock* block) const {
  Loop* loop = loop_of(block);
  return loop && loop->getHeader() == block ? loop : nullptr;
}

unsigned Flow::node_of_edge(const BasicBlock* from, const BasicBlock* to) const {
  const Loop* loop = headed_by(to);
  return loop && loop->contains(from) ? iteration_end_.lookup(loop) : position(to);
}

void Flow::find_controls() {
  const auto end = static_cast<unsigned>(nodes_.size());
  post_dominator_.assign(end + 1, end);
  controls_.resize(end + 1);
  for (unsigned node = end; node-- > 0;) {
    std::vector<std::pair<unsigned, Control>> edges;
    if (BasicBlock* block = nodes_[node].block) {
      for (BasicBlock* next : plain_successors(block)) {
        edges.push_back({node_of_edge(block, next), {block, next, nullptr}});
      }
    } else {
      Loop* loop = nodes_[node].ends;
      for (BasicBlock* from : exits(*loop)) {
        for (const BasicBlock* next : plain_successors(from)) {
          if (!loop->contains(next)) edges.push_back({node_of_edge(from, next), {{}, {}, loop}});
        }
      }
    }
    if (edges.empty()) continue;
    unsigned meeting = edges.front().first;
    for (auto [other, control] : edges) {
      while (meeting != other) {
        unsigned& earlier = meeting < other ? meeting : other;
        earlier = post_dominator_[earlier];
      }
    }
    post_dominator_[node] = meeting;
    for (const auto& [first, control] : edges) {
      for (unsigned at = first; at != meeting; at = post_dominator_[at]) {
        controls_[at].push_back(control);
      }
    }
  }
}

bool Flow::before(const llvm::Instruction* a, const llvm::Instruction* b) const {
  if (a->getParent() == b->getParent()) return a->comesBefore(b);
  return position(a->getParent()) < position(b->getParent());
}

bool Flow::may_precede(const llvm::Instruction* a, const llvm::Instruction* b) const {
  const Loop* loop = loop_of(a->getParent());
  return before(a, b) || (loop && loop->getOutermostLoop()->contains(b));
}

bool Flow::runs_every_iteration(const BasicBlock* block, const Loop& loop) const {
  llvm::SmallVector<BasicBlock*> latches;
  loop.getLoopLatches(latches);
  return llvm::all_of(latches,
                      [&](const BasicBlock* latch) { return dominators_.dominates(block, latch); });
}

bool Flow::follows(const BasicBlock* block, const BasicBlock* earlier) const {
  unsigned node = position(earlier);
  while (node < position(block)) node = post_dominator_[node];
  return node == position(block);
}

bool Flow::unconditional(const BasicBlock* block) const {
  return llvm::all_of(order_, [&](const BasicBlock* last) {
    return !llvm::isa<llvm::ReturnInst>(last->getTerminator()) ||
           dominators_.dominates(block, last);
  });
}

std::vector<BasicBlock*> Flow::exits(const Loop& loop) const {
  std::vector<BasicBlock*> result;
  for (BasicBlock* block : loop.blocks()) {
    const bool recurses =
        is_fork(block) && block->getTerminator()->getSuccessor(0) == loop.getHeader();
    const bool leaves = llvm::any_of(plain_successors(block),
                                     [&](const BasicBlock* next) { return !loop.contains(next); });
    if (recurses || leaves) result.push_back(block);
  }
  return result;
}

const Flow::Course& Flow::course_of(const Loop& loop) const {
  const auto [entry, is_new] = courses_.try_emplace(&loop);
  Course& course = entry->second;
  if (!is_new) return course;
  llvm::SetVector<BasicBlock*> blocks;
  const auto add_exits = [&](const Loop& of) {
    for (BasicBlock* exit : exits(of)) {
      const auto* call = llvm::dyn_cast<llvm::InvokeInst>(exit->getTerminator());
      const bool unwinds = call && of.contains(call->getNormalDest());
      course.may_unwind |= unwinds;
      if (!unwinds) blocks.insert(exit);
    }
  };
  add_exits(loop);
  for (std::size_t next = 0; next < blocks.size(); ++next) {
    BasicBlock* block = blocks[next];
    if (condition_of(block) != nullptr) course.branches.push_back(block);
    for (const Control& control : controls(block)) {
      if (control.loop != nullptr && loop.contains(control.loop)) add_exits(*control.loop);
      if (control.loop != nullptr || !loop.contains(control.branch)) continue;
      const auto* call = llvm::dyn_cast<llvm::InvokeInst>(control.branch->getTerminator());
      course.passes_handler |= call && call->getUnwindDest() == control.taken;
      blocks.insert(control.branch);
    }
  }
  return course;
}

// A branch decides if its edges lead to different sources and do not meet again on the way.
void Flow::add_deciders(BasicBlock* block, BasicBlock* top, const std::vector<BasicBlock*>& sources,
                        std::vector<BasicBlock*>& found) const {
  if (sources.size() < 2) return;
  llvm::DenseMap<BasicBlock*, unsigned> sources_reached;
  for (BasicBlock* source : sources) {
    llvm::SmallPtrSet<BasicBlock*, 16> seen{source};
    llvm::SmallVector<BasicBlock*> pending{source};
    while (!pending.empty()) {
      BasicBlock* at = pending.pop_back_val();
      ++sources_reached[at];
      if (at == top) continue;
      for (BasicBlock* previous : llvm::predecessors(at)) {
        if (position_.contains(previous) && seen.insert(previous).second)
          pending.push_back(previous);
      }
    }
  }
  for (unsigned node = position(top); node < nodes_.size(); ++node) {
    BasicBlock* at = nodes_[node].block;
    if (at == nullptr || sources_reached.lookup(at) < 2) continue;
    const auto leads_on = [&](BasicBlock* next) {
      return next == block || (next != top && sources_reached.contains(next));
    };
    const unsigned meeting = post_dominator_[node];
    BasicBlock* joined = meeting < nodes_.size() ? nodes_[meeting].block : nullptr;
    const bool rejoins = joined && joined != block && sources_reached.contains(joined);
    if (llvm::count_if(plain_successors(at), leads_on) > 1 && !rejoins) found.push_back(at);
  }
}

const std::vector<BasicBlock*>& Flow::deciders(BasicBlock* block) const {
  const auto [entry, is_new] = deciders_.try_emplace(block);
  if (!is_new) return entry->second;
  const Loop* loop = headed_by(block);
  std::vector<BasicBlock*> forward;
  std::vector<BasicBlock*> backward;
  for (BasicBlock* previous : llvm::predecessors(block)) {
    auto& sources = loop && loop->contains(previous) ? backward : forward;
    if (!llvm::is_contained(sources, previous)) sources.push_back(previous);
  }
  add_deciders(block, dominators_[block]->getIDom()->getBlock(), forward, entry->second);
  if (loop && !is_recursion(*loop)) add_deciders(block, block, backward, entry->second);
  return entry->second;
}

}  // namespace svs::analysis
