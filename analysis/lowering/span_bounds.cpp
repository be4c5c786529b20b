#include "analysis/lowering/span_bounds.hpp"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/PatternMatch.h>

#include "analysis/effects/pointers.hpp"
#include "analysis/effects/primitives.hpp"

namespace svs::analysis {
namespace {

using llvm::dyn_cast;
using llvm::isa;

constexpr llvm::StringLiteral span_prefix = "span of ";

// Follows the pointers that are derived from a span's start, each with its offset in an element.
class Derivations {
 public:
  explicit Derivations(std::uint64_t element_size) : element_size_(element_size) {}

  bool stay_inside(const llvm::Value& start) {
    reach(start, 0);
    while (!pending_.empty()) {
      const llvm::Value* pointer = pending_.pop_back_val();
      for (const llvm::Use& use : pointer->uses()) {
        if (!stays(use, offsets_[pointer])) return false;
      }
    }
    return true;
  }

 private:
  bool reach(const llvm::Value& pointer, std::uint64_t offset) {
    const auto [known, is_new] = offsets_.try_emplace(&pointer, offset);
    if (is_new) pending_.push_back(&pointer);
    return known->second == offset;
  }

  [[nodiscard]] bool fits(std::uint64_t offset, std::uint64_t size) const {
    return offset <= element_size_ && size <= element_size_ - offset;
  }

  bool stays(const llvm::Use& use, std::uint64_t offset) {
    const auto& user = *llvm::cast<llvm::Instruction>(use.getUser());
    if (isa<llvm::CmpInst, llvm::PtrToIntInst>(user)) return true;
    if (isa<llvm::PHINode, llvm::SelectInst>(user)) return reach(user, offset);
    if (const auto* element = dyn_cast<llvm::GetElementPtrInst>(&user))
      return moves_inside(*element, offset);
    if (isa<llvm::LoadInst>(user) || (isa<llvm::StoreInst>(user) && use.getOperandNo() == 1))
      return fits(offset, size_of(user));
    if (const auto* fill = dyn_cast<llvm::MemIntrinsic>(&user))
      return fits(offset, constant_size(fill->getLength()));
    const std::optional<Primitive> primitive = primitive_of(&user);
    if (primitive == Primitive::Within) return use.getOperandNo() != 0 || reach(user, offset);
    if (primitive == Primitive::Access || primitive == Primitive::Object)
      return fits(offset, constant_size(user.getOperand(1)));
    if (primitive == Primitive::Owned) return constant_size(user.getOperand(1)) == 1;
    return primitive == Primitive::Keep || primitive == Primitive::Barrier ||
           primitive == Primitive::Stated || primitive == Primitive::Stream;
  }

  bool moves_inside(const llvm::GetElementPtrInst& element, std::uint64_t offset) {
    llvm::Type* type = element.getSourceElementType();
    if (offset == 0 && type == stepped_element(type->getContext(), element_size_))
      return reach(element, 0);
    llvm::APInt distance(64, 0);
    if (element.accumulateConstantOffset(element.getDataLayout(), distance)) {
      offset += distance.getZExtValue();
      return fits(offset, 1) && reach(element, offset);
    }
    // An index into an array that is part of the element.
    return llvm::PatternMatch::match(element.getOperand(1), llvm::PatternMatch::m_Zero()) &&
           fits(offset, element.getDataLayout().getTypeAllocSize(type)) && reach(element, offset);
  }

  std::uint64_t element_size_;
  llvm::DenseMap<const llvm::Value*, std::uint64_t> offsets_;
  llvm::SmallVector<const llvm::Value*> pending_;
};

}  // namespace

std::string span_detail(std::uint64_t element_size) {
  return span_prefix.str() + std::to_string(element_size);
}

// Clang steps over no such type: an unnamed, packed struct.
llvm::Type* stepped_element(llvm::LLVMContext& context, std::uint64_t size) {
  return llvm::StructType::get(
      context, {llvm::ArrayType::get(llvm::Type::getInt8Ty(context), size)}, /*isPacked=*/true);
}

void mark_iterator_steps(llvm::Function& function) {
  llvm::StringRef name = function.getName();
  if ((!name.consume_front("_ZNK") && !name.consume_front("_ZN")) ||
      !name.starts_with("9__gnu_cxx17__normal_iterator") || !name.contains("St4span"))
    return;
  for (llvm::Instruction& each : llvm::instructions(function)) {
    auto* step = dyn_cast<llvm::GetElementPtrInst>(&each);
    if (step == nullptr || step->getNumIndices() != 1) continue;
    llvm::Type* marked =
        stepped_element(function.getContext(),
                        step->getDataLayout().getTypeAllocSize(step->getSourceElementType()));
    step->setSourceElementType(marked);
    step->setResultElementType(marked);
  }
}

void drop_strayed_bounds(llvm::Function& function) {
  for (llvm::Instruction& each : llvm::make_early_inc_range(llvm::instructions(function))) {
    llvm::StringRef detail = is(&each, Primitive::Within) ? detail_of(&each) : "";
    std::uint64_t element_size = 0;
    if (!detail.consume_front(span_prefix) || detail.getAsInteger(10, element_size)) continue;
    if (!Derivations(element_size).stay_inside(each))
      replace_call(llvm::cast<llvm::CallBase>(each), each.getOperand(0));
  }
}

}  // namespace svs::analysis
