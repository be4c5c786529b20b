// Bounds on a value, as an expression of svs::detail::value_set, for where computing the value
// itself is impossible or would mean running a loop.
#pragma once

#include "analysis/inspector/names.hpp"
#include "analysis/inspector/slice.hpp"

namespace svs::analysis {

struct Range {
  std::string text;
  bool uses_item = false;
  bool linear = true;  // different items give different values, unless a factor is zero
};

class Ranges {
 public:
  Ranges(Slice& slice, Names& names);

  // The value itself, if the slice can hold it at `at`. An outline may walk no loop for it.
  std::optional<std::string> exact(llvm::Value* value, llvm::Instruction& at);
  // The same, but only if it costs no walk.
  std::optional<std::string> steady(llvm::Value* value, llvm::Instruction& at);
  // All that the value can be at `at`, in any iteration of the loops that are not walked.
  std::optional<Range> of(llvm::Value* value, llvm::Instruction& at);

 private:
  using Result = std::optional<Range>;

  // A test that keeps a loop going: `phi + offset` is compared with `bound`.
  struct Test {
    llvm::PHINode* phi;
    llvm::CmpInst::Predicate predicate;
    llvm::Value* bound;
    std::int64_t offset;
    unsigned extension;  // the opcode that widens the counter for the comparison, or 0
    llvm::BasicBlockEdge stay;
  };

  Result find(llvm::Value* value);
  Result point(llvm::Value* value);
  Range loose(llvm::Value* value, bool is_signed);
  Result linear(llvm::Instruction& instruction);
  Result bounded(llvm::Instruction& instruction);
  Result address(llvm::GEPOperator& element);
  Result choice(llvm::SelectInst& select);
  Result induction(llvm::PHINode& phi, const llvm::Loop& loop);
  Result step_of(llvm::PHINode& phi, const llvm::Loop& loop);
  Result counter(const Test& test, const llvm::Loop& loop);
  [[nodiscard]] std::vector<Test> tests_of(const llvm::Loop& loop) const;
  [[nodiscard]] bool is_cursor(const llvm::Value* value) const;

  Slice& slice_;
  const Computability& can_;
  const Flow& flow_;
  Names& names_;
  llvm::Instruction* at_ = nullptr;
  unsigned budget_ = 0;
};

}  // namespace svs::analysis
