#include "analysis/lowering/lowering.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>
#include <llvm/Linker/Linker.h>

#include "analysis/effects/effects.hpp"
#include "analysis/lowering/amendments.hpp"
#include "analysis/lowering/c_models.hpp"
#include "analysis/lowering/callbacks.hpp"
#include "analysis/lowering/dynamic_casts.hpp"
#include "analysis/lowering/flatten.hpp"
#include "analysis/lowering/globals.hpp"
#include "analysis/lowering/models.hpp"
#include "analysis/lowering/span_bounds.hpp"
#include "analysis/lowering/unordered_closures.hpp"
#include "analysis/lowering/virtual_slots.hpp"
#include "analysis/sites/captures.hpp"
#include "analysis/sites/markers.hpp"

namespace svs::analysis {
namespace {

using clang::FunctionDecl;
using llvm::dyn_cast;
using llvm::Function;

// Marks the summary of a file whose types prove nothing about aliasing.
constexpr const char* loose_aliasing_mark = "svs.loose-aliasing";

bool derives_from(const clang::CXXRecordDecl& record, llvm::StringRef standard_class) {
  return !record.forallBases([&](const clang::CXXRecordDecl* base) {
    return !is_standard(*base) || plain_name(*base) != standard_class;
  });
}

void copy_to_local(llvm::Argument& argument, std::uint64_t size) {
  llvm::IRBuilder<> builder(&argument.getParent()->front().front());
  llvm::AllocaInst* copy = builder.CreateAlloca(llvm::ArrayType::get(builder.getInt8Ty(), size));
  argument.replaceAllUsesWith(copy);
  builder.CreateMemCpy(copy, {}, &argument, {}, size);
  // Its last value counts as used, and with it the loads that stepping makes.
  for (llvm::Instruction& each : llvm::instructions(*argument.getParent())) {
    const auto* call = dyn_cast<llvm::CallInst>(&each);
    if (call == nullptr || call->getCalledOperand()->getName() != end_symbol) continue;
    builder.SetInsertPoint(&each);
    for (std::uint64_t offset = 0; offset < size; offset += 8) {
      llvm::Type* piece = size - offset >= 8 ? static_cast<llvm::Type*>(builder.getPtrTy())
                                             : builder.getIntNTy((size - offset) * 8);
      emit_keep(builder,
                {builder.CreateLoad(piece, builder.CreatePtrAdd(copy, builder.getInt64(offset)))});
    }
  }
}

}  // namespace

class Lowering::State {
 public:
  State(clang::CompilerInstance& compiler, const Options& options, llvm::LLVMContext& context,
        const std::vector<const clang::CXXRecordDecl*>& classes)
      : options_(options),
        generator_(compiler, context),
        ast_(ast_of(compiler)),
        reachable_(classes, options.need_body),
        shapes_(ast_, [this](clang::QualType type) { return generator_.mangled_name(type); }),
        sources_(ast_),
        amendments_(ast_),
        models_{shapes_, [this](Function& function) { return callbacks_.of(function); }},
        preparation_{sources_,
                     [this](const Function& function) { return declaration_of(function); },
                     [this](const llvm::GlobalVariable& variable) { return describe(variable); },
                     [this](const Function& function) { return slots_of(function); }},
        flattener_({[this](Function& function) { prepare_once(function); },
                    [this](llvm::CallBase& call) { return apply_model(call); }},
                   options.strict_aliasing),
        callbacks_(shapes_, preparation_, flattener_, options.strict_aliasing) {
    models_.defines_stream_buffer = llvm::any_of(
        classes, [](const auto* each) { return derives_from(*each, "basic_streambuf"); });
    for (const clang::NamedDecl* each : ast_.getTranslationUnitDecl()->lookup(
             ast_.DeclarationNames.getCXXOperatorName(clang::OO_New))) {
      const auto* function = dyn_cast<FunctionDecl>(each);
      models_.replaces_allocation |=
          function && function->isReplaceableGlobalAllocationFunction() && function->isDefined();
    }
  }

  FragmentFunction add(const Fragment& fragment) {
    const std::string symbol = "svs_fragment_" + std::to_string(fragments_++);
    for (const clang::Stmt* each : fragment.roots()) {
      reachable_.add(each);
      sources_.add(each);
      closures_.add_fragment(symbol, each);
      clauses_.evaluate_in(each);
      add_virtual_slots(each, reachable_, generator_, fragment_slots_[symbol]);
      amendments_.amend(each);
    }
    if (fragment.dying != nullptr)
      reachable_.add_destructor(fragment.dying->getType().getNonReferenceType());
    return with_fragment_function(ast_, fragment, symbol,
                                  [&](FunctionDecl* function) { generator_.add(*function); });
  }

  void add(const FunctionDecl& function) { reachable_.add(&function); }

  void distrust(const std::vector<const clang::CXXRecordDecl*>& closures) {
    closures_.add(closures);
  }

  bool generate() {
    const auto& declarations = reachable_.finish();
    for (const clang::ValueDecl* each : declarations) {
      const auto* function = dyn_cast<FunctionDecl>(each);
      if (function == nullptr || is_library(function)) continue;
      sources_.add(function->getBody());
      clauses_.evaluate_in(function->getBody());
    }
    for (const clang::ValueDecl* each : declarations) {
      const auto* function = dyn_cast<FunctionDecl>(each);
      if (function == nullptr) continue;
      amendments_.amend(*function);
      if (const clang::CXXRecordDecl* closure = unordered_library_closure(*function))
        closures_.add({closure});
    }
    for (const clang::ValueDecl* each : declarations) {
      generator_.add(*each);
      if (const auto* function = dyn_cast<FunctionDecl>(each)) {
        add_virtual_slots(function->getBody(), reachable_, generator_, function_slots_[function]);
      }
    }
    module_ = generator_.finish();
    amendments_.undo();
    if (module_ == nullptr) return false;
    link_other_files();
    callbacks_.index(*module_);
    return true;
  }

  Region region_of(const FragmentFunction& made, std::vector<Parameter> parameters) {
    Function* function = module_->getFunction(made.symbol);
    const std::size_t hidden =
        function->arg_size() - llvm::count_if(made.captures, [](const Capture& each) {
          return each.kind != Capture::Kind::StaticLocal;
        });
    Parameter result;
    result.role = Parameter::Role::Inside;
    parameters.insert(parameters.begin(), hidden, result);
    for (llvm::Argument& argument : function->args()) {
      const Parameter& parameter = parameters[argument.getArgNo()];
      if (parameter.role != Parameter::Role::Shared || parameter.naming == Naming::Sealed)
        argument.addAttr(llvm::Attribute::NoAlias);
      if (parameter.is_advanced) copy_to_local(argument, parameter.size);
    }
    flattener_.finish(*function);
    drop_strayed_bounds(*function);
    refuse_overtaken_throws(*function);
    Region region;
    region.function = function;
    region.parameters = std::move(parameters);
    region.describe = [this, captures = made.captures,
                       hidden](const llvm::GlobalVariable& variable) {
      Global global = describe(variable);
      for (const auto [index, capture] : llvm::enumerate(captures)) {
        if (capture.kind == Capture::Kind::StaticLocal &&
            capture.variable == generator_.declaration_of(variable.getName()))
          global.parameter = hidden + index;
      }
      return global;
    };
    return region;
  }

  std::unique_ptr<llvm::Module> take_summary() {
    std::vector<Function*> exported;
    for (Function& function : *module_) {
      if (!function.isDeclaration() && function.hasExternalLinkage()) exported.push_back(&function);
    }
    for (Function* function : exported) flattener_.flatten(*function);
    for (Function* function : exported) refuse_overtaken_throws(*function);
    for (Function& function : *module_) {
      if (function.isDeclaration()) continue;
      if (llvm::is_contained(exported, &function)) {
        function.addFnAttr(summary_attribute);
      } else {
        function.deleteBody();
        function.setComdat(nullptr);
        // What was too large to inline must not pass for another file's function of that name.
        function.setName(function.getName() + ".unavailable");
      }
    }
    if (!options_.strict_aliasing) module_->getOrInsertNamedMetadata(loose_aliasing_mark);
    return std::move(module_);
  }

  [[nodiscard]] const SourceIndex& sources() const { return sources_; }

 private:
  // In Clang's order, the footprint of such a task would lack the later operand's writes.
  void refuse_overtaken_throws(Function& function) const {
    for (llvm::Instruction& each : llvm::instructions(function)) {
      if (!is(&each, Primitive::Throw) || !sources_.may_be_overtaken(each)) continue;
      llvm::IRBuilder<> builder(&each);
      emit_unknown(builder,
                   {Problem::Unsupported, "an argument that throws beside one that writes", true});
    }
  }

  // Linking replaces declarations, so it is done before anything else holds on to them.
  void link_other_files() {
    if (!options_.find_definition) return;
    std::set<std::string> asked;
    for (bool linked = true; std::exchange(linked, false);) {
      std::vector<std::string> missing;
      for (const Function& function : *module_) {
        const FunctionDecl* declared = declaration_of(function);
        const bool is_users =
            declared ? !ast_.getSourceManager().isInSystemHeader(declared->getLocation())
                     : !asked.empty();
        if (function.isDeclaration() && !function.isIntrinsic() && !function.use_empty() &&
            is_users && !function.getName().starts_with("svs")) {
          missing.push_back(function.getName().str());
        }
      }
      for (const std::string& symbol : missing) {
        const Function* function = module_->getFunction(symbol);
        if (function == nullptr || !function->isDeclaration() || !asked.insert(symbol).second)
          continue;
        if (std::unique_ptr<llvm::Module> other =
                options_.find_definition(symbol, module_->getContext())) {
          linked |= link(std::move(other));
        }
      }
    }
  }

  bool link(std::unique_ptr<llvm::Module> other) {
    if (options_.strict_aliasing && other->getNamedMetadata(loose_aliasing_mark)) return false;
    // A variable that is private to the other file must not be taken for this file's namesake.
    for (llvm::GlobalVariable& variable : other->globals()) {
      if (variable.hasLocalLinkage()) variable.setName(variable.getName() + ".other");
    }
    return !llvm::Linker::linkModules(*module_, std::move(other), llvm::Linker::LinkOnlyNeeded);
  }

  const FunctionDecl* declaration_of(const Function& function) {
    const auto [entry, is_new] = declarations_.try_emplace(function.getName());
    if (is_new)
      entry->second =
          llvm::dyn_cast_or_null<FunctionDecl>(generator_.declaration_of(function.getName()));
    return entry->second;
  }

  Global describe(const llvm::GlobalVariable& variable) {
    const auto [entry, is_new] = globals_.try_emplace(variable.getName());
    if (!is_new) return entry->second;
    const auto* declared =
        llvm::dyn_cast_or_null<clang::VarDecl>(generator_.declaration_of(variable.getName()));
    entry->second.name = readable_name(variable.getName().split('.').first);
    if (declared != nullptr) entry->second = describe_global(*declared);
    return entry->second;
  }

  std::vector<VirtualSlot> slots_of(const Function& function) {
    const auto fragment = fragment_slots_.find(function.getName().str());
    return fragment != fragment_slots_.end() ? fragment->second
                                             : function_slots_[declaration_of(function)];
  }

  void prepare_once(Function& function) {
    if (function.hasFnAttribute(summary_attribute)) return;
    prepare(function, preparation_);
    split_dynamic_casts(function, reachable_, shapes_);
    mark_iterator_steps(function);
    closures_.mark(function, declaration_of(function));
  }

  bool apply_model(llvm::CallBase& call) {
    Function& callee = *call.getCalledFunction();
    if (is(&call, Primitive::IsType)) return settle_type_test(call);
    if (primitive_of(&call)) return closures_.drop_mark(call, declaration_of(*call.getFunction()));
    if (callee.getName() == "__cxa_throw") add_exception_destructor(call);
    if (apply_c_model(call, callee)) return true;
    const FunctionDecl* declared = declaration_of(callee);
    std::optional<Arguments> arguments =
        is_library(declared) ? arguments_of(call, *declared) : std::nullopt;
    if (!arguments) return false;
    LibraryCall library(models_, call, *declared, std::move(*arguments));
    return is_standard(*declared) ? apply_standard_model(library) : apply_dialect_model(library);
  }

  // The C++ library calls it as a handler ends, where no instruction shows it.
  void add_exception_destructor(llvm::CallBase& thrown) {
    auto* destructor = dyn_cast<Function>(thrown.getArgOperand(2));
    if (destructor == nullptr || callbacks_.of(*destructor) != Callbacks::Free) return;
    llvm::IRBuilder<> builder(&thrown);
    emit_unknown(builder, {Problem::Unsupported, "an exception whose destructor has effects"});
  }

  // The type of an object that the task has just made is known.
  static bool settle_type_test(llvm::CallBase& test) {
    llvm::APInt offset(64, 0);
    const auto* table =
        dyn_cast<llvm::GlobalVariable>(test.getArgOperand(0)->stripAndAccumulateConstantOffsets(
            test.getDataLayout(), offset, true));
    if (table == nullptr || !table->getName().starts_with("_ZTV")) return false;
    // The tables of the other bases follow that of the first.
    const bool matches = offset == 2 * sizeof(void*) &&
                         table->getName().substr(4) == detail_of(&test).split('|').first;
    replace_call(test, llvm::ConstantInt::getBool(test.getType(), matches));
    return true;
  }

  const Options& options_;
  Generator generator_;
  clang::ASTContext& ast_;
  Reachable reachable_;
  Shapes shapes_;
  SourceIndex sources_;
  Amendments amendments_;
  EvaluatedClauses clauses_;
  UnorderedClosures closures_;
  std::unique_ptr<llvm::Module> module_;
  ModelContext models_;
  Preparation preparation_;
  Flattener flattener_;
  CallbackFinder callbacks_;
  unsigned fragments_ = 0;
  std::map<std::string, std::vector<VirtualSlot>> fragment_slots_;
  std::map<const FunctionDecl*, std::vector<VirtualSlot>> function_slots_;
  llvm::StringMap<const FunctionDecl*> declarations_;
  llvm::StringMap<Global> globals_;
};

Lowering::Lowering(clang::CompilerInstance& compiler, const Options& options,
                   llvm::LLVMContext& context, std::vector<const clang::CXXRecordDecl*> classes)
    : state_(std::make_unique<State>(compiler, options, context, classes)) {}
Lowering::~Lowering() = default;

FragmentFunction Lowering::add(const Fragment& fragment) { return state_->add(fragment); }
void Lowering::add(const FunctionDecl& function) { state_->add(function); }
void Lowering::distrust(const std::vector<const clang::CXXRecordDecl*>& closures) {
  state_->distrust(closures);
}
bool Lowering::generate() { return state_->generate(); }
Region Lowering::region_of(const FragmentFunction& function, std::vector<Parameter> parameters) {
  return state_->region_of(function, std::move(parameters));
}
std::unique_ptr<llvm::Module> Lowering::take_summary() { return state_->take_summary(); }
const SourceIndex& Lowering::sources() const { return state_->sources(); }

}  // namespace svs::analysis
