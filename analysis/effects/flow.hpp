// The control flow of a flattened function, seen one iteration at a time.
#pragma once

#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/Instructions.h>

#include <map>
#include <vector>

namespace svs::analysis {

// An inspector visits blocks in one fixed order and keeps a flag for each, so that it can take
// both edges of a branch that it does not evaluate. Dominance in the ordinary sense would let a
// later iteration stand in for this one; here every back edge leads to a node for "the iteration
// ends", and from there to the loop's exits.
class Flow {
 public:
  // Whether a block runs depends on `branch` going to `taken`, or, if `loop` is set, on which
  // exit that loop takes.
  struct Control {
    llvm::BasicBlock* branch = nullptr;
    llvm::BasicBlock* taken = nullptr;
    llvm::Loop* loop = nullptr;
  };

  // What decides how many iterations a loop runs once it is entered, and how it is left.
  struct Course {
    std::vector<llvm::BasicBlock*> branches;
    bool passes_handler = false;  // also whether an exception is raised and caught inside
    bool may_unwind = false;      // an exception that a call might raise leaves it too
  };

  explicit Flow(llvm::Function& function);

  // False if a `goto` enters a loop. Nothing else here may be used then.
  [[nodiscard]] bool reducible() const { return reducible_; }

  // Topological but for back edges, with each loop's blocks together.
  [[nodiscard]] const std::vector<llvm::BasicBlock*>& order() const { return order_; }
  [[nodiscard]] unsigned position(const llvm::BasicBlock* block) const {
    return position_.lookup(block);
  }
  [[nodiscard]] bool before(const llvm::Instruction* a, const llvm::Instruction* b) const;
  // Whether some run of `a` can come before some run of `b`.
  [[nodiscard]] bool may_precede(const llvm::Instruction* a, const llvm::Instruction* b) const;

  [[nodiscard]] const llvm::DominatorTree& dominators() const { return dominators_; }
  [[nodiscard]] const llvm::LoopInfo& loops() const { return loops_; }
  [[nodiscard]] llvm::Loop* loop_of(const llvm::BasicBlock* block) const {
    return loops_.getLoopFor(block);
  }
  // The loop that this block heads, or null.
  [[nodiscard]] llvm::Loop* headed_by(const llvm::BasicBlock* block) const;
  [[nodiscard]] bool runs_every_iteration(const llvm::BasicBlock* block,
                                          const llvm::Loop& loop) const;

  [[nodiscard]] const std::vector<Control>& controls(const llvm::BasicBlock* block) const {
    return controls_[position(block)];
  }
  // Whether `block` runs whenever `earlier` has, in the same iteration.
  [[nodiscard]] bool follows(const llvm::BasicBlock* block, const llvm::BasicBlock* earlier) const;
  // Whether the block runs in every task that ends normally.
  [[nodiscard]] bool unconditional(const llvm::BasicBlock* block) const;

  // The blocks whose branches choose the edge by which a block is entered.
  [[nodiscard]] const std::vector<llvm::BasicBlock*>& deciders(llvm::BasicBlock* block) const;
  // The blocks that can leave a loop. In a recursion, also those that make a recursive call.
  [[nodiscard]] std::vector<llvm::BasicBlock*> exits(const llvm::Loop& loop) const;
  [[nodiscard]] const Course& course_of(const llvm::Loop& loop) const;

 private:
  void add_to_order(const llvm::Loop* loop, const std::vector<llvm::BasicBlock*>& blocks);
  [[nodiscard]] unsigned node_of_edge(const llvm::BasicBlock* from,
                                      const llvm::BasicBlock* to) const;
  void find_controls();
  void add_deciders(llvm::BasicBlock* block, llvm::BasicBlock* top,
                    const std::vector<llvm::BasicBlock*>& sources,
                    std::vector<llvm::BasicBlock*>& found) const;

  struct Node {
    llvm::BasicBlock* block;
    llvm::Loop* ends;
  };

  llvm::DominatorTree dominators_;
  llvm::LoopInfo loops_;
  bool reducible_ = true;
  std::vector<llvm::BasicBlock*> order_;
  std::vector<Node> nodes_;  // the function's end is one past the last
  llvm::DenseMap<const llvm::BasicBlock*, unsigned> position_;
  llvm::DenseMap<const llvm::Loop*, unsigned> iteration_end_;
  std::vector<unsigned> post_dominator_;
  std::vector<std::vector<Control>> controls_;
  mutable std::map<const llvm::BasicBlock*, std::vector<llvm::BasicBlock*>> deciders_;
  mutable std::map<const llvm::Loop*, Course> courses_;
};

bool is_recursion(const llvm::Loop& loop);
// A branch on Primitive::Fork or Primitive::Again. Its first successor heads the recursion.
bool is_fork(const llvm::BasicBlock* block);
// The condition of an ordinary two-way branch, or null.
llvm::Value* condition_of(const llvm::BasicBlock* block);
// The successors in the same activation.
llvm::SmallVector<llvm::BasicBlock*, 2> plain_successors(llvm::BasicBlock* block);
// Whether all paths from the block end the process or throw.
bool is_dead_end(const llvm::BasicBlock* block);

}  // namespace svs::analysis
