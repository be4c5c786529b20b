// Which of a region's values an inspector could compute before the task runs, at whatever cost.
#pragma once

#include <llvm/ADT/DenseSet.h>

#include "analysis/effects/effects.hpp"

namespace svs::analysis {

enum class Rounding : std::uint8_t {
  Exact,
  Fused,  // the back end may fuse multiplications into additions
  Loose,  // or rearrange floating-point arithmetic as it likes
};

struct Limits {
  Rounding rounding = Rounding::Exact;
  bool without_item = false;  // for an outline, which stands for many items
  llvm::DenseSet<const llvm::Instruction*> distrusted;  // loads whose result may be out of date
  bool spares_link_walks = false;  // a whole traversal is recorded as a reachable set
  llvm::DenseSet<const llvm::Loop*> short_walks;  // the inspector gives up if one of these is long
};

// Bytes that an instruction reads.
struct Source {
  llvm::Value* address;
  llvm::Value* size;
};
llvm::SmallVector<Source, 2> sources_of(llvm::Instruction& instruction);

// The object that a pointer was computed from by offsets alone, in this same iteration.
llvm::Value* anchor_of(llvm::Value* pointer, const Flow& flow);

// Why a load cannot fault even where the task would not have made it.
struct Safety {
  enum class Kind : std::uint8_t {
    None,
    Always,
    InObject,  // once checked against `size` bytes from `anchor`
    InBounds,  // once checked against the Primitive::Within at `anchor`
  };
  Kind kind = Kind::None;
  llvm::Value* anchor = nullptr;
  std::uint64_t size = 0;
};

// It starts from "everything" and strikes out until nothing changes, so that cycles stay in.
class Computability {
 public:
  Computability(const Effects& effects, Limits limits);

  [[nodiscard]] const Effects& effects() const { return effects_; }
  [[nodiscard]] const Limits& limits() const { return limits_; }

  // Whether the inspector can have the value that `user` sees.
  [[nodiscard]] bool usable(llvm::Value* value, const llvm::BasicBlock* user) const;
  [[nodiscard]] bool can_branch(const llvm::BasicBlock* block) const;
  // Whether it can tell exactly if the task reaches the block.
  [[nodiscard]] bool can_guard(const llvm::BasicBlock* block) const {
    return !unguarded_.contains(block);
  }
  // Whether it can run exactly the iterations that the task runs, once it enters the loop.
  [[nodiscard]] bool can_follow(const llvm::Loop& loop) const {
    return !unfollowed_.contains(&loop);
  }
  // Whether it can read these bytes without a fault, if it has their address.
  [[nodiscard]] bool can_reach(const Source& source, const llvm::Instruction& at) const;

  [[nodiscard]] Safety safety(const Source& source, const llvm::Instruction& at) const;
  // The local array or struct of which the inspector keeps its own copy for this load, or null.
  [[nodiscard]] llvm::AllocaInst* copy_behind(llvm::Value* address) const;
  // The writes that the copy must repeat for a read.
  [[nodiscard]] std::vector<llvm::Instruction*> writes_behind(const Source& source) const;
  [[nodiscard]] bool changes_in(llvm::Value* value, const llvm::Loop& loop) const;

 private:
  [[nodiscard]] bool has_constant(llvm::Value* value) const;
  [[nodiscard]] bool holds(llvm::Instruction& instruction) const;
  [[nodiscard]] bool holds_phi(llvm::PHINode& phi) const;
  [[nodiscard]] bool can_read(const Source& source, llvm::Instruction& at) const;
  [[nodiscard]] bool can_repeat(llvm::Instruction& write) const;
  [[nodiscard]] bool can_pass(const Flow::Control& control) const;
  [[nodiscard]] bool can_end(const llvm::Loop& loop) const;
  bool strike_out();

  const Effects& effects_;
  const Flow& flow_;
  Limits limits_;
  llvm::DenseSet<const llvm::Value*> lost_;
  llvm::DenseSet<const llvm::BasicBlock*> unguarded_;
  llvm::DenseSet<const llvm::Loop*> unfollowed_;
  mutable llvm::DenseMap<std::pair<const llvm::Value*, const llvm::Loop*>, bool> changes_;
};

// The bytes of a constant that an inspector can carry a copy of, or nothing.
std::optional<std::string> bytes_of(const llvm::GlobalVariable& constant);

}  // namespace svs::analysis
