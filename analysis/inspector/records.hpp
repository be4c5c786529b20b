// The statements by which an inspector adds each effect to a footprint.
#pragma once

#include "analysis/inspector/inspector.hpp"
#include "analysis/inspector/ranges.hpp"
#include "analysis/inspector/reach_records.hpp"

namespace svs::analysis {

// An address is widened in steps: the element, a range, the owning container, all that some
// links reach, nothing.
class Records {
 public:
  // `outline` is null for an inspector.
  Records(Slice& slice, Names& names, const OutlineDuties* outline);

  Located add(std::size_t index, const Effect& effect, const Duty& duty,
              const std::vector<Duty>& duties);
  // Call once, after the last add(). Returns the effects that are loaded by the runtime.
  const std::set<std::size_t>& finish_reached();
  void give_up_at(const llvm::Instruction& at);
  // Call for each read whose bytes the finished slice loads.
  void check(const Effect& effect, const Duty& duty);

  [[nodiscard]] const Statements& statements() const { return statements_; }
  [[nodiscard]] const std::string& ending() const { return ending_; }
  // The instructions with a statement that tests the task's own earlier writes.
  [[nodiscard]] const std::vector<const llvm::Instruction*>& self_checks() const {
    return self_checks_;
  }

 private:
  struct Alternative {
    llvm::Value* pointer;
    std::int64_t offset;
  };

  [[nodiscard]] const Duty::Run* run() const;
  [[nodiscard]] std::uint64_t bytes() const;
  [[nodiscard]] std::string slot() const;
  bool locate();
  bool add_reached();
  void expand(llvm::Value* pointer, std::int64_t offset, std::vector<Alternative>& found) const;
  bool add_bytes(const Alternative& alternative);
  bool add_container(const Target& target);
  bool add_outer_container(llvm::CallInst& bounds);
  bool add_buffer(llvm::CallInst& bounds);
  bool add_all_buffers(llvm::Value* header);
  bool add_walk();
  bool add_part();
  bool add_elements(const Target& target);
  std::optional<Range> size();
  void add_exact(const std::string& address, const std::string& size);
  void add_rows(llvm::Instruction& at, const std::string& rows);
  void add_owned(llvm::Instruction& at, const std::string& condition, const std::string& first,
                 const std::string& count);
  void check_classes(llvm::Instruction& at, const Duty& duty);
  void widen_to(Precision precision);

  Slice& slice_;
  const Computability& can_;
  const Effects& effects_;
  Names& names_;
  Ranges ranges_;
  ReachRecords reached_;
  const OutlineDuties* outline_;
  Statements statements_;
  std::string ending_;
  std::vector<const llvm::Instruction*> self_checks_;

  // The effect in hand, and its statements until all of it is located.
  std::size_t index_ = 0;
  const Effect* effect_ = nullptr;
  const Duty* duty_ = nullptr;
  const std::vector<Duty>* duties_ = nullptr;
  Located located_;
  llvm::SmallPtrSet<const llvm::CallInst*, 4> widened_;
  std::vector<std::pair<llvm::Instruction*, std::string>> pending_;
};

// The condition under which a speculated read is safe, or "" if it always is.
std::string safety_test(const Slice& slice, Names& names, const Source& source,
                        const llvm::Instruction& at);

}  // namespace svs::analysis
