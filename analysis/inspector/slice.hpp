// The part of a region that an inspector repeats.
#pragma once

#include <set>

#include "analysis/inspector/computability.hpp"

namespace svs::analysis {

// A slice starts empty and grows on demand. A branch that it does not keep is taken both ways, and
// a loop that it does not walk is passed through once; both can only add to a footprint. Loads are
// the exception: one that might fault needs the guards that the task puts around it.
//
// Every addition is logged, so that a caller can try something, look at its cost, and take it back.
class Slice {
 public:
  enum class Part : std::uint8_t {
    Value,       // an instruction that is repeated
    Branch,      // a block whose condition is evaluated
    FirstTest,   // a block whose condition only decides whether its loop gets past it at all
    Walk,        // a loop that is run
    Guard,       // a block that the inspector reaches only if the task does
    Exits,       // a loop whose exits are all evaluated
    Demand,      // a value, with the loop whose first iteration it is wanted for
    Speculated,  // a load that the task might not make
  };

  struct Entry {
    Part part;
    const void* subject;
    const void* context = nullptr;
    auto operator<=>(const Entry&) const = default;
  };

  Slice(const Computability& computability, const std::vector<llvm::Loop*>& walked);

  [[nodiscard]] const Computability& computability() const { return can_; }
  [[nodiscard]] bool has(Part part, const void* subject) const {
    return entries_.contains({part, subject});
  }
  [[nodiscard]] std::vector<llvm::Loop*> walked_loops() const;
  // Whether the value differs between the iterations of a loop that is not walked.
  [[nodiscard]] bool varies(llvm::Value* value) const;

  // Each requires what Computability promises for it.
  void need(llvm::Value* value, const llvm::BasicBlock* user) { need(value, user, nullptr); }
  void need_reach(const Source& source, llvm::Instruction& at) { need_reach(source, at, nullptr); }
  void keep_branch(llvm::BasicBlock* block);
  void guard(llvm::BasicBlock* block);

  [[nodiscard]] std::size_t mark() const { return log_.size(); }
  [[nodiscard]] llvm::ArrayRef<Entry> since(std::size_t mark) const {
    return llvm::ArrayRef(log_).drop_front(mark);
  }
  [[nodiscard]] bool walks_since(std::size_t mark) const;
  void roll_back(std::size_t mark);

 private:
  bool add(Part part, const void* subject, const void* context = nullptr);
  void need(llvm::Value* value, const llvm::BasicBlock* user, const llvm::Loop* first_of);
  void need_phi(llvm::PHINode& phi, const llvm::Loop* first_of);
  void need_reach(const Source& source, llvm::Instruction& at, const llvm::Loop* first_of);
  void need_write(llvm::Instruction& write);
  void walk(llvm::Loop& loop);
  void follow_exits(const llvm::Loop& loop);
  [[nodiscard]] bool tests_first(const Flow::Control& control, const llvm::BasicBlock* block) const;

  const Computability& can_;
  const Flow& flow_;
  std::set<Entry> entries_;
  std::vector<Entry> log_;
  llvm::SmallPtrSet<const llvm::Loop*, 8> walked_at_start_;
  mutable llvm::DenseMap<const llvm::Value*, bool> varies_;
};

}  // namespace svs::analysis
