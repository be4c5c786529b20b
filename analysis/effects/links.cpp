#include "analysis/effects/links.hpp"

#include <llvm/IR/Constants.h>
#include <llvm/IR/Module.h>

#include "analysis/effects/types.hpp"

namespace svs::analysis {
namespace {

// Named metadata, so that it comes along when another file's summary is linked in.
constexpr const char* table_name = "svs.links";

const llvm::MDNode* row_of(const llvm::Module& module, llvm::StringRef link_type) {
  const llvm::NamedMDNode* table = module.getNamedMetadata(table_name);
  if (table == nullptr) return nullptr;
  for (const llvm::MDNode* row : table->operands()) {
    if (llvm::cast<llvm::MDString>(row->getOperand(0))->getString() == link_type) return row;
  }
  return nullptr;
}

}  // namespace

bool is_link(const llvm::MDNode* tag) {
  return record_of(tag).starts_with("_ZTSN3svs4linkI") && may_be_pointer(tag);
}

void note_link_target_size(llvm::Module& module, llvm::StringRef link_type, std::uint64_t size) {
  if (size == 0 || row_of(module, link_type) != nullptr) return;
  llvm::LLVMContext& context = module.getContext();
  llvm::Constant* bytes = llvm::ConstantInt::get(llvm::Type::getInt64Ty(context), size);
  module.getOrInsertNamedMetadata(table_name)
      ->addOperand(llvm::MDNode::get(context, {llvm::MDString::get(context, link_type),
                                               llvm::ConstantAsMetadata::get(bytes)}));
}

std::uint64_t link_target_size(const llvm::Module& module, const llvm::MDNode* tag) {
  const llvm::MDNode* row = row_of(module, record_of(tag));
  return row ? llvm::mdconst::extract<llvm::ConstantInt>(row->getOperand(1))->getZExtValue() : 1;
}

}  // namespace svs::analysis
