#include "analysis/lowering/callbacks.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include "analysis/effects/budget.hpp"
#include "analysis/effects/effects.hpp"

namespace svs::analysis {
namespace {

using clang::FunctionDecl;
using llvm::dyn_cast;
using llvm::Function;

// Whether one of the user's default arguments or initializers in it may reach other objects.
bool has_open_default(const clang::Stmt* statement, bool in_default) {
  if (statement == nullptr) return false;
  if (const auto* argument = dyn_cast<clang::CXXDefaultArgExpr>(statement))
    return has_open_default(argument->getExpr(), !is_standard(*argument->getParam()));
  if (const auto* initializer = dyn_cast<clang::CXXDefaultInitExpr>(statement))
    return has_open_default(initializer->getExpr(), !is_standard(*initializer->getField()));
  if (const auto* name = dyn_cast<clang::DeclRefExpr>(statement)) {
    return in_default && llvm::isa<clang::VarDecl, clang::BindingDecl>(name->getDecl()) &&
           !(name->isNonOdrUse() && name->getType()->isArithmeticType() &&
             !name->getDecl()->getType()->isReferenceType());
  }
  if (llvm::isa<clang::CXXThisExpr>(statement)) return in_default;
  const auto* list = dyn_cast<clang::InitListExpr>(statement);
  return (list && has_open_default(list->getArrayFiller(), in_default)) ||
         llvm::any_of(statement->children(), [&](const clang::Stmt* child) {
           return has_open_default(child, in_default);
         });
}

}  // namespace

void CallbackFinder::index(llvm::Module& module) {
  for (Function& function : module) {
    for (llvm::Instruction& each : llvm::instructions(function)) {
      for (llvm::Value* operand : each.operand_values()) add_references(function, operand);
    }
  }
}

// They become part of the function that makes the call or the object, with no call to show for it.
bool CallbackFinder::evaluates_users_defaults(const FunctionDecl& function) {
  const auto [entry, is_new] = with_defaults_.try_emplace(&function);
  if (!is_new) return entry->second;
  const auto* constructor =
      llvm::dyn_cast_or_null<clang::CXXConstructorDecl>(function.getDefinition());
  const auto is_open = [](const clang::CXXCtorInitializer* each) {
    return has_open_default(each->getInit(), false);
  };
  return entry->second = has_open_default(function.getBody(), false) ||
                         (constructor && llvm::any_of(constructor->inits(), is_open));
}

void CallbackFinder::add_references(const Function& from, llvm::Value* operand) {
  if (auto* function = dyn_cast<Function>(operand)) {
    if (!function->isIntrinsic()) references_[&from].insert(function);
  } else if (auto* table = dyn_cast<llvm::GlobalVariable>(operand)) {
    if (!table->isConstant() || !table->hasInitializer() ||
        !seen_tables_.insert({&from, table}).second)
      return;
    add_references(from, table->getInitializer());
  } else if (auto* constant = dyn_cast<llvm::Constant>(operand);
             constant && !llvm::isa<llvm::GlobalValue>(constant)) {
    for (llvm::Value* part : constant->operand_values()) add_references(from, part);
  }
}

Callbacks CallbackFinder::of(Function& start) {
  if (const auto known = callbacks_.find(&start); known != callbacks_.end()) return known->second;
  Callbacks result = Callbacks::None;
  llvm::SmallSetVector<Function*, 32> seen;
  seen.insert(&start);
  for (std::size_t next = 0; next < seen.size() && result != Callbacks::Free; ++next) {
    Function& function = *seen[next];
    const FunctionDecl* declared = preparation_.declaration_of(function);
    const auto* constructor = llvm::dyn_cast_or_null<clang::CXXConstructorDecl>(declared);
    const bool is_mechanical =
        declared == nullptr ||
        (declared->isDefaulted() && !(constructor && constructor->isDefaultConstructor())) ||
        (function.isDeclaration() &&
         (declared->isImplicit() ||
          declared->getASTContext().getSourceManager().isInSystemHeader(declared->getLocation())));
    if (is_library(declared) || is_mechanical) {
      if (declared != nullptr && evaluates_users_defaults(*declared)) result = Callbacks::Free;
      seen.insert(references_[&function].begin(), references_[&function].end());
    } else {
      const bool changes = llvm::any_of(declared->parameters(), [](const clang::ParmVarDecl* each) {
        return each->getType()->isReferenceType() &&
               !each->getType()->getPointeeType().isConstQualified() &&
               !(each->getType()->isRValueReferenceType() &&
                 each->getType()->getPointeeType()->isScalarType());
      });
      result = std::max(result, !is_contained(function) ? Callbacks::Free
                                : changes               ? Callbacks::Changing
                                                        : Callbacks::Contained);
    }
  }
  return callbacks_[&start] = result;
}

// Whether a function touches only the objects that it is handed by reference.
bool CallbackFinder::is_contained(Function& function) {
  if (const auto known = contained_.find(&function); known != contained_.end())
    return known->second;
  if (function.isDeclaration() || !flattener_.flatten(function)) return false;
  llvm::ValueToValueMapTy values;
  Region region;
  region.function = llvm::CloneFunction(&function, values);
  region.function->addFnAttr(summary_attribute);
  region.describe = preparation_.describe;
  // With no pointer among its parameters, every address that it gets is that of an argument.
  const bool takes_objects = llvm::none_of(
      preparation_.declaration_of(function)->parameters(), [&](const clang::ParmVarDecl* each) {
        return !each->getType()->isReferenceType() &&
               shapes_.of(each->getType()).shape.holds_pointers;
      });
  for (const llvm::Argument& argument : function.args()) {
    const bool is_object = takes_objects || argument.getDereferenceableBytes() != 0 ||
                           argument.hasPointeeInMemoryValueAttr();
    region.parameters.emplace_back().role =
        is_object ? Parameter::Role::Inside : Parameter::Role::Shared;
  }
  flattener_.finish(*region.function);
  try {
    const Effects effects(region, strict_aliasing_);
    return contained_[&function] = llvm::all_of(
               effects.all(), [](const Effect& each) { return is(each.at, Primitive::Throw); });
  } catch (const TooManyPointerSteps&) {
    return contained_[&function] = false;
  }
}

}  // namespace svs::analysis
