#include "analysis/lowering/common_values.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Scalar/EarlyCSE.h>

namespace svs::analysis {
namespace {

// The mark is an assumption, which holds a store's place and address and which EarlyCSE passes by.
struct MarkedStore {
  llvm::WeakVH store;
  llvm::CallInst* mark;
  llvm::Type* type;
};

std::vector<MarkedStore> mark_stores(llvm::Function& function) {
  std::vector<MarkedStore> marked;
  for (llvm::Instruction& each : llvm::instructions(function)) {
    auto* store = llvm::dyn_cast<llvm::StoreInst>(&each);
    // Memory is known to hold a constant only from another store, which stays.
    if (store == nullptr || llvm::isa<llvm::Constant>(store->getValueOperand()) ||
        llvm::isa<llvm::AllocaInst>(llvm::getUnderlyingObject(store->getPointerOperand())))
      continue;
    llvm::IRBuilder<> builder(store);
    llvm::CallInst* mark = builder.CreateAssumption(
        builder.getTrue(),
        llvm::OperandBundleDef("store", std::vector{store->getPointerOperand()}));
    mark->copyMetadata(*store);
    marked.push_back({store, mark, store->getAccessType()});
  }
  return marked;
}

void restore(const MarkedStore& lost) {
  llvm::Value* address = lost.mark->getOperandBundleAt(0).Inputs[0];
  const auto overwrites = [&](const llvm::Instruction& later) {
    const auto* store = llvm::dyn_cast<llvm::StoreInst>(&later);
    return store && store->getPointerOperand() == address && store->getAccessType() == lost.type;
  };
  if (std::any_of(lost.mark->getIterator(), lost.mark->getParent()->end(), overwrites)) return;
  llvm::IRBuilder<> builder(lost.mark);
  llvm::LoadInst* value = builder.CreateAlignedLoad(lost.type, address, llvm::Align(1));
  value->copyMetadata(*lost.mark);
  builder.CreateAlignedStore(value, address, llvm::Align(1))->copyMetadata(*lost.mark);
}

}  // namespace

llvm::PreservedAnalyses CommonValuesPass::run(llvm::Function& function,
                                              llvm::FunctionAnalysisManager& analyses) const {
  const std::vector<MarkedStore> marked = mark_stores(function);
  llvm::EarlyCSEPass(thoroughly).run(function, analyses);
  for (const MarkedStore& each : llvm::reverse(marked)) {
    if (each.store == nullptr) restore(each);
    each.mark->eraseFromParent();
  }
  return llvm::PreservedAnalyses::none();
}

}  // namespace svs::analysis
