#include "analysis/sites/functions.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclFriend.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/SmallPtrSet.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {
namespace {

using llvm::dyn_cast;

class Search {
 public:
  UserCode run(clang::ASTContext& ast) {
    bool has_dialect = false;
    for (const clang::Decl* each : ast.getTranslationUnitDecl()->decls()) {
      const auto* space = dyn_cast<clang::NamespaceDecl>(each);
      const llvm::StringRef name = space ? space->getName() : "";
      has_dialect |= name == "svs";
      // A library that is included as a system header may hold tasks too, once it has the keywords.
      const bool is_system = ast.getSourceManager().isInSystemHeader(each->getLocation());
      const bool is_library =
          name == "std" || name.starts_with("__") || llvm::isa<clang::LinkageSpecDecl>(each);
      if (name != "svs" && (!is_system || (has_dialect && !is_library))) visit(each);
    }
    return std::move(found_);
  }

 private:
  void visit(const clang::Decl* declaration) {
    if (declaration == nullptr || declaration->isInvalidDecl() || !seen_.insert(declaration).second)
      return;
    if (const auto* pattern = dyn_cast<clang::FunctionTemplateDecl>(declaration)) {
      for (const clang::FunctionDecl* each : pattern->specializations())
        visit(each->getDefinition());
    } else if (const auto* classes = dyn_cast<clang::ClassTemplateDecl>(declaration)) {
      for (const clang::CXXRecordDecl* each : classes->specializations())
        visit(each->getDefinition());
    } else if (const auto* granted = dyn_cast<clang::FriendDecl>(declaration)) {
      visit(granted->getFriendDecl());
    } else if (declaration->isTemplated()) {
      return;
    } else if (const auto* function = dyn_cast<clang::FunctionDecl>(declaration)) {
      visit_function(*function);
    } else if (const auto* variable = dyn_cast<clang::VarDecl>(declaration)) {
      visit(variable->getInit());
    } else if (const auto* field = dyn_cast<clang::FieldDecl>(declaration)) {
      visit(field->getInClassInitializer());
    } else if (const auto* context = dyn_cast<clang::DeclContext>(declaration)) {
      const auto* record = dyn_cast<clang::CXXRecordDecl>(declaration);
      if (record && record->isThisDeclarationADefinition() && record->isPolymorphic())
        found_.polymorphic_classes.push_back(record);
      for (const clang::Decl* each : context->decls()) visit(each);
    }
  }

  void visit_function(const clang::FunctionDecl& function) {
    if (!function.doesThisDeclarationHaveABody() || function.getBody() == nullptr) return;
    found_.functions.push_back(&function);
    visit(function.getBody());
    if (const auto* constructor = dyn_cast<clang::CXXConstructorDecl>(&function)) {
      for (const clang::CXXCtorInitializer* each : constructor->inits()) visit(each->getInit());
    }
  }

  void visit(const clang::Stmt* statement) {
    if (statement == nullptr) return;
    if (const auto* lambda = dyn_cast<clang::LambdaExpr>(statement)) {
      found_.lambdas.push_back(lambda);
      for (const clang::Expr* each : lambda->capture_inits()) visit(each);
      if (lambda->isGenericLambda()) return visit(lambda->getDependentCallOperator());
      return visit(lambda->getCallOperator());
    }
    if (const auto* declarations = dyn_cast<clang::DeclStmt>(statement)) {
      for (const clang::Decl* each : declarations->decls()) {
        if (llvm::isa<clang::CXXRecordDecl>(each)) visit(each);
      }
    }
    for (const clang::Stmt* child : statement->children()) visit(child);
  }

  UserCode found_;
  llvm::SmallPtrSet<const clang::Decl*, 32> seen_;
};

}  // namespace

UserCode find_user_code(clang::ASTContext& ast) { return Search().run(ast); }

}  // namespace svs::analysis
