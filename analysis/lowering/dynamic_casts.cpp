#include "analysis/lowering/dynamic_casts.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/RecordLayout.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include "analysis/effects/primitives.hpp"
#include "analysis/effects/types.hpp"
#include "analysis/lowering/virtual_slots.hpp"

namespace svs::analysis {
namespace {

using llvm::Value;

// The offsets of a class and its bases, by their mangled names.
using Bases = std::map<std::string, std::int64_t, std::less<>>;

// False if a base is private, virtual or repeated, where the rules of the cast have more to say.
bool add_bases(const clang::CXXRecordDecl& type, std::int64_t offset, Shapes& shapes,
               Bases& found) {
  const clang::ASTContext& ast = type.getASTContext();
  const std::string name = shapes.alias_name(ast.getRecordType(&type));
  if (!found.try_emplace(name.substr(std::string_view("_ZTS").size()), offset).second) return false;
  return llvm::all_of(type.bases(), [&](const clang::CXXBaseSpecifier& each) {
    const clang::CXXRecordDecl* base = each.getType()->getAsCXXRecordDecl();
    return !each.isVirtual() && each.getAccessSpecifier() == clang::AS_public &&
           add_bases(*base,
                     offset + ast.getASTRecordLayout(&type).getBaseClassOffset(base).getQuantity(),
                     shapes, found);
  });
}

// The operands are the object and the type information of the two classes.
void split(llvm::CallInst& cast, const Reachable& reachable, Shapes& shapes) {
  const auto class_at = [&](unsigned index) {
    return std::string_view(cast.getArgOperand(index)->getName().substr(std::strlen("_ZTI")));
  };
  llvm::IRBuilder<> builder(&cast);
  Value* const object = cast.getArgOperand(0);
  llvm::LoadInst* table = builder.CreateLoad(builder.getPtrTy(), object);
  table->setMetadata(llvm::LLVMContext::MD_tbaa, vtable_pointer_tag(cast.getContext()));
  Value* is_known = nullptr;
  Value* result = llvm::ConstantPointerNull::get(builder.getPtrTy());
  for (const clang::CXXRecordDecl* type : reachable.classes()) {
    Bases bases;
    if (type->isAbstract() || !add_bases(*type, 0, shapes, bases)) continue;
    const auto source = bases.find(class_at(1));
    if (source == bases.end() || source->second != 0) continue;
    const std::string test = type_test(*type, reachable);
    if (test.empty()) continue;
    Value* matches = emit(builder, Primitive::IsType, builder.getInt1Ty(), {table}, test);
    is_known = is_known ? builder.CreateOr(is_known, matches) : matches;
    if (const auto target = bases.find(class_at(2)); target != bases.end()) {
      result = builder.CreateSelect(
          matches, builder.CreateInBoundsPtrAdd(object, builder.getInt64(target->second)), result);
    }
  }
  if (is_known == nullptr) return;
  builder.SetInsertPoint(
      llvm::SplitBlockAndInsertIfThen(builder.CreateNot(is_known), &cast, /*Unreachable=*/true));
  emit_unknown(builder,
               {Problem::Unsupported, "a dynamic_cast of an object of another class", true});
  replace_call(cast, result);
}

}  // namespace

void split_dynamic_casts(llvm::Function& function, const Reachable& reachable, Shapes& shapes) {
  std::vector<llvm::CallInst*> casts;
  for (llvm::Instruction& each : llvm::instructions(function)) {
    auto* call = llvm::dyn_cast<llvm::CallInst>(&each);
    if (call && call->getCalledOperand()->getName() == "__dynamic_cast") casts.push_back(call);
  }
  for (llvm::CallInst* each : casts) split(*each, reachable, shapes);
}

}  // namespace svs::analysis
