#include "analysis/plans/pieces.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/AST/StmtCXX.h>

#include "analysis/effects/budget.hpp"
#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {
namespace {

using llvm::dyn_cast;

// The identity of `*this`.
constexpr char enclosing_object = 0;

// A class with a constructor may hand out its own address.
bool is_passive(clang::QualType type) {
  const clang::CXXRecordDecl* record = type->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
  return record == nullptr || (record->isAggregate() && record->isTrivial());
}

Naming naming_of(const clang::ValueDecl& variable, const FunctionSites& function) {
  if (variable.getType()->isReferenceType()) return Naming::Reference;
  if (const auto* part = dyn_cast<clang::BindingDecl>(&variable)) {
    const clang::QualType whole = part->getDecomposedDecl()->getType();
    const auto* member = dyn_cast<clang::MemberExpr>(part->getBinding()->IgnoreImplicit());
    const bool is_elsewhere = part->getHoldingVar()
                                  ? standard_name(whole).empty()
                                  : member && member->getMemberDecl()->getType()->isReferenceType();
    if (whole->isReferenceType() || is_elsewhere) return Naming::Reference;
    if (!is_passive(whole) && standard_name(whole).empty()) return Naming::Named;
  }
  return function.uses.of(&variable).lent || !is_passive(variable.getType()) ? Naming::Named
                                                                             : Naming::Sealed;
}

std::string name_of(const clang::ValueDecl& variable, const FunctionSites& function) {
  if (const auto* local = dyn_cast<clang::VarDecl>(&variable);
      local && local->isImplicit() && !local->isInitCapture()) {
    return local->getName().starts_with("__range") ? range_name(*local) : "";
  }
  // The members of a parameter pack share one name.
  const std::string name = plain_name(variable).str();
  const auto is_namesake = [&](const clang::ValueDecl* each) {
    return each->getDeclName() == variable.getDeclName() &&
           each->getLocation() == variable.getLocation();
  };
  const auto* parameter = dyn_cast<clang::ParmVarDecl>(&variable);
  const auto* owner =
      parameter ? dyn_cast<clang::FunctionDecl>(parameter->getDeclContext()) : nullptr;
  const clang::FunctionDecl* pattern = owner ? owner->getTemplateInstantiationPattern() : nullptr;
  if (pattern && llvm::any_of(pattern->parameters(), [&](const clang::ParmVarDecl* each) {
        return each->isParameterPack() && is_namesake(each);
      })) {
    const auto index = llvm::count_if(
        owner->parameters().take_front(parameter->getFunctionScopeIndex()), is_namesake);
    return "::svs::detail::pack_member<" + std::to_string(index) + ">(" + name + "...)";
  }
  const auto* local = dyn_cast<clang::VarDecl>(&variable);
  const bool is_captured_pack =
      local && local->isInitCapture() &&
      llvm::count_if(llvm::make_first_range(function.uses.all()), is_namesake) > 1;
  return is_captured_pack ? "" : name;
}

// Among the tasks of a scope, a reference that is declared in a loop names many objects.
enum class Among : bool { OneLoop, WholeScope };

std::vector<Parameter> parameters_of(const FragmentFunction& made, const FunctionSites& function,
                                     Among among) {
  std::vector<Parameter> parameters;
  for (const Capture& capture : made.captures) {
    Parameter& parameter = parameters.emplace_back();
    parameter.size = capture.size;
    parameter.is_scalar = capture.is_scalar;
    switch (capture.kind) {
      case Capture::Kind::This:
        parameter.name = "*this";
        parameter.identity = &enclosing_object;
        break;
      case Capture::Kind::Item:
        parameter.role = Parameter::Role::Item;
        break;
      case Capture::Kind::Reduction:
        parameter.role = Parameter::Role::Reduced;
        break;
      default:
        parameter.name = name_of(*capture.variable, function);
        parameter.naming =
            capture.through_closure ? Naming::Reference : naming_of(*capture.variable, function);
        const bool is_fixed = among == Among::OneLoop || parameter.naming != Naming::Reference ||
                              capture.through_closure ||
                              llvm::isa<clang::ParmVarDecl>(capture.variable);
        parameter.identity = is_fixed ? capture.variable : nullptr;
    }
  }
  return parameters;
}

// A vector's elements are apart from every variable, and from every other named vector's.
void describe_elements(Region& region, const TaskWork& task) {
  const auto* loop = dyn_cast<clang::CXXForRangeStmt>(task.site->loop);
  if (loop == nullptr || task.site->head.construct != Construct::RangeLoop ||
      task.site->head.stride == 0)
    return;
  region.element_size = task.site->head.stride;
  const clang::QualType type = loop->getRangeInit()->getType();
  if (standard_name(type) != "vector" ||
      standard_name(type_argument(*type->getAsCXXRecordDecl(), 1)) != "allocator")
    return;
  Place place;
  place.levels[0].offsets = Offsets::unknown();
  const auto* name = dyn_cast<clang::DeclRefExpr>(loop->getRangeInit()->IgnoreParenImpCasts());
  const auto* variable = name ? dyn_cast<clang::VarDecl>(name->getDecl()) : nullptr;
  if (variable != nullptr && variable->hasLocalStorage()) {
    place = {variable,
             name->refersToEnclosingVariableOrCapture() || variable->getType()->isReferenceType()
                 ? Naming::Reference
                 : Naming::Named};
  }
  place.levels.push_back({{0, region.element_size}, nullptr});
  region.element_place = place;
}

// Null if the analysis runs out of budget.
std::unique_ptr<Unit> unit_of(const Region& region, const Setting& setting) try {
  return std::make_unique<Unit>(region, setting);
} catch (const TooManyPointerSteps&) {
  return nullptr;
}

void give_up(TaskWork& task, Problem problem, const std::string& subject) {
  const Finding finding = finding_at(problem, task.site->task.location(), subject);
  if (task.site->loop != nullptr)
    task.site->obstacle = finding;
  else
    task.findings.push_back(finding);
}

bool is_there(const Piece& piece) {
  return !piece.made.symbol.empty() && piece.made.unsupported.empty();
}

}  // namespace

void add_pieces(TaskWork& task, Lowering& lowering) {
  const Site& site = *task.site;
  Fragment body;
  body.enclosing = task.function->function;
  body.cursor = site.head.cursor;
  body.item = site.head.item;
  Fragment head = body;
  Fragment safe_test = body;
  auto* range = llvm::dyn_cast_or_null<clang::CXXForRangeStmt>(site.loop);
  if (range != nullptr) body.statements = safe_test.statements = {range->getLoopVarStmt()};
  body.statements.push_back(site.body);
  for (const FoundReduction& each : site.reductions) {
    body.reductions.push_back(each.uses);
    head.written.push_back(each.uses.front());
  }
  task.body.made = lowering.add(body);
  if (site.loop == nullptr) return;

  auto* plain = dyn_cast<clang::ForStmt>(site.loop);
  if (site.head.construct == Construct::CountedLoop) {
    head.statements = {plain->getCond(), plain->getInc()};
  } else if (plain != nullptr) {
    head.head = {plain->getCond(), plain->getInc(), nullptr, true};
  } else if (site.head.construct == Construct::RangeLoop && !site.head.has_outline) {
    head.head = {range->getCond(), range->getInc(), nullptr, true};
  }
  if (llvm::any_of(head.roots(), [](const clang::Stmt* each) { return each != nullptr; }))
    task.head.made = lowering.add(head);
  if (const Prefix* promise = site.clause(Keyword::Safeif)) {
    safe_test.statements.push_back(promise->marker->getArg(0));
    task.safe_test.made = lowering.add(safe_test);
  }
}

void add_pieces(ScopeWork& scope, Lowering& lowering) {
  for (const PlainCode& code : scope.site->plain) {
    PlainWork& work = scope.plain.emplace_back();
    work.code = &code;
    if (!code.waits_for_all) work.piece.made = lowering.add(code.fragment);
  }
}

void make_units(TaskWork& task, Lowering& lowering, const Setting& setting) {
  for (Piece* piece : {&task.body, &task.head, &task.safe_test}) {
    if (!piece->made.unsupported.empty())
      give_up(task, Problem::Unsupported, piece->made.unsupported);
    if (!is_there(*piece)) continue;
    std::vector<Parameter> parameters = parameters_of(
        piece->made, *task.function, task.site->loop ? Among::OneLoop : Among::WholeScope);
    for (Parameter& each : parameters) {
      if (each.role != Parameter::Role::Item) continue;
      each.is_scalar = task.site->head.has_outline;
      each.is_advanced = piece == &task.head;
    }
    Region region = lowering.region_of(piece->made, std::move(parameters));
    if (piece == &task.body && task.site->loop != nullptr) describe_elements(region, task);
    piece->unit = unit_of(region, setting);
    if (piece->unit == nullptr)
      give_up(task, Problem::OverBudget, "the steps of following pointers");
  }
}

void make_units(ScopeWork& scope, Lowering& lowering, const Setting& setting) {
  for (PlainWork& plain : scope.plain) {
    if (!is_there(plain.piece)) continue;
    std::vector<Parameter> parameters =
        parameters_of(plain.piece.made, *scope.function, Among::WholeScope);
    // A guard is handed one variable.
    for (Parameter& each : parameters) {
      if (!plain.code->dying.empty() && each.name != plain.code->dying) each.name.clear();
    }
    plain.piece.unit =
        unit_of(lowering.region_of(plain.piece.made, std::move(parameters)), setting);
  }
}

}  // namespace svs::analysis
