// How svs::link shows in the effects form: as a pointer whose alias tag names the link's type.
#pragma once

#include <llvm/ADT/StringRef.h>

#include <cstdint>

namespace llvm {
class MDNode;
class Module;
}  // namespace llvm

namespace svs::analysis {

bool is_link(const llvm::MDNode* tag);

// The size of the target of the link type with this alias name. It only says which objects are
// neighbours, so a wrong one costs precision and nothing else.
void note_link_target_size(llvm::Module& module, llvm::StringRef link_type, std::uint64_t size);
std::uint64_t link_target_size(const llvm::Module& module, const llvm::MDNode* tag);

}  // namespace svs::analysis
