#include "analysis/sites/captures.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/MapVector.h>

#include "analysis/sites/markers.hpp"

namespace svs::analysis {
namespace {

using clang::LambdaExpr;
using clang::Stmt;
using llvm::dyn_cast;

bool holds(const Stmt* statement, llvm::function_ref<bool(const Stmt&)> test) {
  return statement != nullptr &&
         (test(*statement) || llvm::any_of(statement->children(),
                                           [&](const Stmt* child) { return holds(child, test); }));
}

// The body as it is written, with its packs and the branches that an instantiation discards.
const Stmt* written_body(const LambdaExpr& lambda) {
  const clang::FunctionDecl* function = lambda.getCallOperator();
  if (const clang::FunctionTemplateDecl* generic = lambda.getDependentCallOperator()) {
    while (generic->getInstantiatedFromMemberTemplate() != nullptr)
      generic = generic->getInstantiatedFromMemberTemplate();
    function = generic->getTemplatedDecl();
  }
  while (function->getInstantiatedFromMemberFunction() != nullptr)
    function = function->getInstantiatedFromMemberFunction();
  return function->hasBody() ? function->getBody() : lambda.getBody();
}

auto implicit_captures_of(const clang::CXXRecordDecl& closure) {
  return llvm::make_filter_range(
      closure.captures(), [](const clang::LambdaCapture& each) { return each.isImplicit(); });
}

bool compilers_may_differ(const clang::CXXRecordDecl& closure) {
  const clang::ASTContext& ast = closure.getASTContext();
  const bool has_this = llvm::any_of(implicit_captures_of(closure),
                                     [](const auto& each) { return each.capturesThis(); });
  const auto is_captured = [&](const clang::VarDecl& variable) {
    return llvm::any_of(implicit_captures_of(closure), [&](const clang::LambdaCapture& each) {
      return each.capturesVariable() && each.getCapturedVar() == &variable;
    });
  };
  const auto is_disputed = [&](const Stmt& part) {
    if (const auto* inner = dyn_cast<LambdaExpr>(&part)) {
      return (has_this && inner->isGenericLambda()) ||
             (closure.isGenericLambda() && !inner->explicit_captures().empty());
    }
    if (const auto* query = dyn_cast<clang::CXXTypeidExpr>(&part)) return !query->isTypeOperand();
    if (const auto* choice = dyn_cast<clang::IfStmt>(&part)) return choice->isConstexpr();
    const auto* name = dyn_cast<clang::DeclRefExpr>(&part);
    const auto* variable = name ? dyn_cast<clang::VarDecl>(name->getDecl()) : nullptr;
    return variable && variable->hasLocalStorage() &&
           variable->isUsableInConstantExpressions(ast) &&
           (variable->getType()->isReferenceType() || is_captured(*variable));
  };
  return (has_this && closure.isGenericLambda()) ||
         holds(closure.getLambdaCallOperator()->getBody(), is_disputed);
}

bool holds_task(const LambdaExpr& lambda) {
  return holds(written_body(lambda), [](const Stmt& part) { return prefix_of(&part).has_value(); });
}

bool needs_order(const LambdaExpr& lambda) {
  const clang::SourceManager& files = lambda.getLambdaClass()->getASTContext().getSourceManager();
  // A header's lambda must keep the layout that it has in the files which are not translated.
  return holds_task(lambda) || (files.isInMainFile(files.getFileLoc(lambda.getBeginLoc())) &&
                                compilers_may_differ(*lambda.getLambdaClass()));
}

std::vector<std::string> implicit_captures(const LambdaExpr& lambda) {
  std::vector<std::string> names;
  for (const clang::LambdaCapture& each : lambda.implicit_captures()) {
    if (each.capturesThis()) names.emplace_back("this");
    if (!each.capturesVariable()) continue;
    const clang::ValueDecl* variable = each.getCapturedVar();
    const bool is_pack = holds(written_body(lambda), [&](const Stmt& part) {
      const auto* use = dyn_cast<clang::DeclRefExpr>(&part);
      return use && use->getDecl()->isParameterPack() &&
             use->getDecl()->getLocation() == variable->getLocation();
    });
    const std::string name = variable->getNameAsString() + (is_pack ? "..." : "");
    if (!llvm::is_contained(names, name)) names.push_back(name);
  }
  return names;
}

using Instances = std::vector<const LambdaExpr*>;

// Of the lambdas that capture implicitly, by the brace of their text.
llvm::MapVector<clang::SourceLocation, Instances> instances_in(const UserCode& code) {
  llvm::MapVector<clang::SourceLocation, Instances> instances;
  for (const LambdaExpr* each : code.lambdas) {
    if (each->getCaptureDefault() != clang::LCD_None)
      instances[each->getBody()->getBeginLoc()].push_back(each);
  }
  return instances;
}

// One text serves all instantiations, so it can fix only what they start with alike.
std::vector<std::string> fixed_captures(const Instances& lambdas) {
  if (llvm::none_of(lambdas, [](const LambdaExpr* each) { return needs_order(*each); })) return {};
  std::vector<std::string> common = implicit_captures(*lambdas.front());
  for (const LambdaExpr* each : lambdas) {
    const std::vector<std::string> own = implicit_captures(*each);
    common.erase(std::ranges::mismatch(common, own).in1, common.end());
  }
  return common;
}

}  // namespace

std::vector<CaptureOrder> find_capture_orders(const UserCode& code) {
  std::vector<CaptureOrder> orders;
  for (const auto& [brace, lambdas] : instances_in(code)) {
    std::vector<std::string> fixed = fixed_captures(lambdas);
    if (!fixed.empty()) orders.push_back({brace, std::move(fixed)});
  }
  return orders;
}

std::vector<const clang::CXXRecordDecl*> find_unordered_closures(const UserCode& code) {
  std::vector<const clang::CXXRecordDecl*> closures;
  for (const auto& [brace, lambdas] : instances_in(code)) {
    const std::size_t fixed = fixed_captures(lambdas).size();
    for (const LambdaExpr* each : lambdas) {
      const std::size_t loose = implicit_captures(*each).size() - fixed;
      if ((loose > 0 && compilers_may_differ(*each->getLambdaClass())) ||
          (loose > 1 && holds_task(*each)))
        closures.push_back(each->getLambdaClass());
    }
  }
  return closures;
}

const clang::CXXRecordDecl* unordered_library_closure(const clang::FunctionDecl& function) {
  const auto* closure = dyn_cast<clang::CXXRecordDecl>(function.getDeclContext());
  const bool is_in_doubt =
      closure && closure->isLambda() && !implicit_captures_of(*closure).empty() &&
      function.getASTContext().getSourceManager().isInSystemHeader(closure->getLocation()) &&
      compilers_may_differ(*closure);
  return is_in_doubt ? closure : nullptr;
}

}  // namespace svs::analysis
