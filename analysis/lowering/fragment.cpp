#include "analysis/lowering/fragment.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>
#include <llvm/ADT/SmallPtrSet.h>

#include "analysis/lowering/shapes.hpp"
#include "analysis/lowering/synthetic.hpp"

namespace svs::analysis {
namespace {

using clang::Expr;
using clang::QualType;
using clang::Stmt;
using llvm::dyn_cast;
using llvm::isa;

class Builder {
 public:
  Builder(clang::ASTContext& ast, const Fragment& fragment) : ast_(ast), fragment_(fragment) {
    place_ = fragment.dying ? fragment.dying->getLocation() : fragment.enclosing->getLocation();
  }

  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;
  ~Builder() {
    for (const auto& [slot, original] : llvm::reverse(replaced_)) *slot = original;
    for (const auto& [exit, variable] : elided_) exit->setNRVOCandidate(variable);
  }

  FragmentFunction build(const std::string& symbol,
                         const std::function<void(clang::FunctionDecl*)>& generate) {
    result_.symbol = symbol;
    roots_ = fragment_.roots();
    for (const Stmt* each : roots_) find_declarations(each);
    for (Stmt*& each : roots_) rewrite(each);
    std::vector<Stmt*> statements;
    auto next = roots_.begin();
    for (std::size_t count = fragment_.statements.size(); count > 0; --count)
      add_used(*next++, statements);
    for (std::size_t count = fragment_.written.size(); count > 0; --count)
      statements.push_back(write_of(llvm::cast<Expr>(*next++)));
    if (next[0] != nullptr) {
      std::vector<Stmt*> body;
      add_used(next[2], body);
      if (fragment_.head.is_one_step)
        body.insert(body.end(), {next[1], new (ast_) clang::BreakStmt(place_)});
      statements.push_back(new (ast_) clang::ForStmt(
          ast_, nullptr, llvm::cast<Expr>(next[0]), nullptr,
          fragment_.head.is_one_step ? nullptr : llvm::cast<Expr>(next[1]), block(body), place_,
          place_, place_));
    }
    if (fragment_.dying != nullptr) add_death(statements);
    if (!result_.unsupported.empty()) return result_;

    // The loop gives `break` and `continue` somewhere to go. Each way out passes another number of
    // calls, so that LLVM keeps the loads which choose between them.
    statements.push_back(call(keep_symbol, {}));
    Expr* never = clang::BinaryOperator::Create(
        ast_, call(keep_symbol, {}),
        new (ast_) clang::CXXBoolLiteralExpr(false, ast_.BoolTy, place_), clang::BO_Comma,
        ast_.BoolTy, clang::VK_PRValue, clang::OK_Ordinary, place_, {});
    Stmt* once = new (ast_) clang::DoStmt(block(statements), never, place_, place_, place_);
    const QualType result = fragment_.enclosing->getReturnType();
    clang::FunctionDecl* function = make_function(ast_, symbol, result, parameters_, {}, place_);
    function->addAttr(clang::AsmLabelAttr::CreateImplicit(ast_, symbol, true));
    function->setBody(block({once, call(keep_symbol, {}), call(end_symbol, {})}));
    function->addAttr(clang::UsedAttr::CreateImplicit(ast_));
    generate(function);
    llvm::append_range(result_.captures, static_locals_);
    return result_;
  }

 private:
  void find_declarations(const Stmt* statement) {
    if (statement == nullptr) return;
    if (const auto* declarations = dyn_cast<clang::DeclStmt>(statement)) {
      for (const clang::Decl* each : declarations->decls()) {
        declared_.insert(each);
        if (const auto* parts = dyn_cast<clang::DecompositionDecl>(each))
          declared_.insert(parts->bindings().begin(), parts->bindings().end());
      }
    }
    if (const auto* handler = dyn_cast<clang::CXXCatchStmt>(statement))
      declared_.insert(handler->getExceptionDecl());
    for (const Stmt* child : statement->children()) find_declarations(child);
  }

  [[nodiscard]] const clang::ValueDecl* outer_variable(const Stmt* statement) const {
    const auto* name = llvm::dyn_cast_or_null<clang::DeclRefExpr>(statement);
    if (name == nullptr || declared_.contains(name->getDecl())) return nullptr;
    if (name->isNonOdrUse() == clang::NOUR_Unevaluated ||
        name->isNonOdrUse() == clang::NOUR_Constant)
      return nullptr;
    const clang::ValueDecl* storage = name->getDecl();
    if (const auto* part = dyn_cast<clang::BindingDecl>(storage))
      storage = part->getDecomposedDecl();
    const auto* variable = llvm::dyn_cast_or_null<clang::VarDecl>(storage);
    return variable && (variable->hasLocalStorage() || variable->isStaticLocal()) ? name->getDecl()
                                                                                  : nullptr;
  }

  void rewrite(Stmt*& slot) {
    if (slot == nullptr) return;
    if (Expr* replacement = replacement_for(*slot)) {
      replaced_.emplace_back(&slot, std::exchange(slot, replacement));
      return;
    }
    // Clang would build the variable in the result's place and return it untouched. The user's
    // compiler may copy it.
    if (auto* exit = dyn_cast<clang::ReturnStmt>(slot); exit && exit->getNRVOCandidate()) {
      elided_.emplace_back(exit, exit->getNRVOCandidate());
      exit->setNRVOCandidate(nullptr);
    }
    if (isa<clang::CapturedStmt>(slot)) result_.unsupported = "an OpenMP directive";
    if (isa<clang::CoroutineSuspendExpr, clang::CoreturnStmt>(slot))
      result_.unsupported = "a coroutine";
    if (isa<clang::IndirectGotoStmt, clang::AddrLabelExpr>(slot))
      result_.unsupported = "a computed goto";
    if (auto* lambda = dyn_cast<clang::LambdaExpr>(slot)) {
      for (Stmt*& part : lambda->children()) {
        if (part != lambda->getBody()) rewrite(part);
      }
      return;
    }
    if (const auto* opaque = dyn_cast<clang::OpaqueValueExpr>(slot);
        opaque && opaque->getSourceExpr()) {
      if (outer_variable(opaque->getSourceExpr()) != nullptr)
        result_.unsupported = "a copy of a built-in array";
      for (Stmt*& child : opaque->getSourceExpr()->children()) rewrite(child);
    }
    for (Stmt*& child : slot->children()) rewrite(child);
  }

  Expr* replacement_for(Stmt& statement) {
    auto* value = dyn_cast<Expr>(&statement);
    if (value == nullptr) return nullptr;
    if (value == fragment_.item) return use(value, *value, {Capture::Kind::Item});
    for (const std::vector<Expr*>& uses : fragment_.reductions) {
      if (llvm::is_contained(uses, value)) return use(&uses, *value, {Capture::Kind::Reduction});
    }
    if (isa<clang::CXXThisExpr>(value)) {
      return make_address(ast_, use(&fragment_, value->getType()->getPointeeType(),
                                    value->getExprLoc(), {Capture::Kind::This}));
    }
    const clang::ValueDecl* variable = outer_variable(value);
    if (variable == nullptr) return nullptr;
    if (const auto* local = dyn_cast<clang::VarDecl>(variable); local && local->isStaticLocal()) {
      if (!local->getType()->isReferenceType() &&
          llvm::none_of(static_locals_,
                        [&](const Capture& each) { return each.variable == local; })) {
        static_locals_.push_back({Capture::Kind::StaticLocal, local});
      }
      return nullptr;
    }
    if (value->getType()->isVariablyModifiedType()) result_.unsupported = "a variable-length array";
    if (value->refersToBitField()) result_.unsupported = "a structured binding of a bit-field";
    Capture capture{variable == fragment_.cursor ? Capture::Kind::Item : Capture::Kind::Variable,
                    variable};
    capture.through_closure =
        llvm::cast<clang::DeclRefExpr>(value)->refersToEnclosingVariableOrCapture();
    return use(variable, *value, capture);
  }

  Expr* use(const void* key, const Expr& original, const Capture& capture) {
    return use(key, original.getType(), original.getExprLoc(), capture);
  }

  Expr* use(const void* key, QualType type, clang::SourceLocation at, Capture capture) {
    clang::ParmVarDecl*& parameter = by_key_[key];
    if (parameter == nullptr) {
      parameter =
          make_parameter(ast_, ast_.getLValueReferenceType(type), parameters_.size(), place_);
      parameters_.push_back(parameter);
      declared_.insert(parameter);
      capture.size = size_in_bytes(ast_, type);
      capture.is_scalar = type->isScalarType();
      result_.captures.push_back(capture);
    }
    return name_of(parameter, type, at);
  }

  Expr* name_of(clang::ValueDecl* declaration, QualType type, clang::SourceLocation at) {
    return new (ast_) clang::DeclRefExpr(ast_, declaration, false, type, clang::VK_LValue, at);
  }

  Stmt* block(llvm::ArrayRef<Stmt*> statements) {
    return clang::CompoundStmt::Create(ast_, statements, {}, place_, place_);
  }

  Expr* call(const char* symbol, llvm::ArrayRef<Expr*> arguments) {
    return make_call(ast_, symbol, ast_.VoidTy, arguments,
                     arguments.empty() ? place_ : arguments[0]->getExprLoc());
  }

  // Without this, LLVM would drop a plain statement's loads along with its unused result.
  void add_used(Stmt* statement, std::vector<Stmt*>& statements) {
    if (statement == nullptr) return;
    auto* value = dyn_cast<Expr>(statement);
    statements.push_back(value && value->isPRValue() && value->getType()->isScalarType()
                             ? call(keep_symbol, value)
                             : statement);
    const auto* declarations = dyn_cast<clang::DeclStmt>(statement);
    if (declarations == nullptr || fragment_.cursor != nullptr || fragment_.item != nullptr) return;
    for (clang::Decl* each : declarations->decls()) {
      auto* variable = dyn_cast<clang::VarDecl>(each);
      if (variable == nullptr || !variable->hasLocalStorage() || variable->isImplicit()) continue;
      statements.push_back(
          call(keep_symbol,
               make_address(ast_,
                            name_of(variable, variable->getType().getNonReferenceType(), place_))));
    }
  }

  Stmt* write_of(Expr* object) {
    return call(write_symbol, {make_address(ast_, object),
                               make_size(ast_, size_in_bytes(ast_, object->getType()), place_)});
  }

  void add_death(std::vector<Stmt*>& statements) {
    const QualType type = fragment_.dying->getType().getNonReferenceType();
    if (type->isVariablyModifiedType() || (type->isArrayType() && type.isDestructedType()))
      result_.unsupported = "an array";
    const auto object = [&] {
      return use(fragment_.dying, type, place_, {Capture::Kind::Variable, fragment_.dying});
    };
    const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
    if (record != nullptr && !record->hasTrivialDestructor()) {
      // The qualifier makes the call direct.
      clang::CXXDestructorDecl* destructor = record->getDestructor();
      clang::NestedNameSpecifierLocBuilder qualifier;
      qualifier.MakeTrivial(
          ast_, clang::NestedNameSpecifier::Create(ast_, nullptr, false, record->getTypeForDecl()),
          place_);
      Expr* member = clang::MemberExpr::Create(
          ast_, object(), false, place_, qualifier.getWithLocInContext(ast_), {}, destructor,
          clang::DeclAccessPair::make(destructor, clang::AS_public), destructor->getNameInfo(),
          nullptr, ast_.BoundMemberTy, clang::VK_PRValue, clang::OK_Ordinary, clang::NOUR_None);
      statements.push_back(clang::CXXMemberCallExpr::Create(ast_, member, {}, ast_.VoidTy,
                                                            clang::VK_PRValue, place_, {}));
    }
    statements.push_back(write_of(object()));
  }

  clang::ASTContext& ast_;
  const Fragment& fragment_;
  clang::SourceLocation place_;
  FragmentFunction result_;
  std::vector<Stmt*> roots_;
  std::vector<Capture> static_locals_;
  llvm::SmallPtrSet<const clang::Decl*, 16> declared_;
  llvm::DenseMap<const void*, clang::ParmVarDecl*> by_key_;
  std::vector<clang::ParmVarDecl*> parameters_;
  std::vector<std::pair<Stmt**, Stmt*>> replaced_;
  std::vector<std::pair<clang::ReturnStmt*, const clang::VarDecl*>> elided_;
};

}  // namespace

std::vector<Stmt*> Fragment::roots() const {
  std::vector<Stmt*> all = statements;
  llvm::append_range(all, written);
  all.insert(all.end(), {head.condition, head.increment, head.declaration});
  return all;
}

FragmentFunction with_fragment_function(clang::ASTContext& ast, const Fragment& fragment,
                                        const std::string& symbol,
                                        const std::function<void(clang::FunctionDecl*)>& generate) {
  return Builder(ast, fragment).build(symbol, generate);
}

}  // namespace svs::analysis
