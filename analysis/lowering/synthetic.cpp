#include "analysis/lowering/synthetic.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/Expr.h>

namespace svs::analysis {

using clang::ASTContext;
using clang::Expr;
using clang::QualType;
using clang::SourceLocation;

clang::ParmVarDecl* make_parameter(ASTContext& ast, QualType type, unsigned index,
                                   SourceLocation place) {
  auto* parameter = clang::ParmVarDecl::Create(ast, ast.getTranslationUnitDecl(), place, place,
                                               nullptr, type, nullptr, clang::SC_None, nullptr);
  parameter->setScopeInfo(0, index);
  parameter->setIsUsed();
  return parameter;
}

clang::FunctionDecl* make_function(ASTContext& ast, llvm::StringRef name, QualType result,
                                   llvm::ArrayRef<clang::ParmVarDecl*> parameters,
                                   const clang::FunctionProtoType::ExtProtoInfo& information,
                                   SourceLocation place) {
  std::vector<QualType> types;
  for (const clang::ParmVarDecl* each : parameters) types.push_back(each->getType());
  const QualType type = ast.getFunctionType(result, types, information);
  auto* function = clang::FunctionDecl::Create(ast, ast.getTranslationUnitDecl(), place, place,
                                               &ast.Idents.get(name), type,
                                               ast.getTrivialTypeSourceInfo(type), clang::SC_None);
  for (clang::ParmVarDecl* each : parameters) each->setOwningFunction(function);
  function->setParams(parameters);
  return function;
}

Expr* make_call(ASTContext& ast, llvm::StringRef symbol, QualType result,
                llvm::ArrayRef<Expr*> arguments, SourceLocation place) {
  clang::FunctionProtoType::ExtProtoInfo information;
  information.Variadic = true;
  information.ExceptionSpec.Type = clang::EST_BasicNoexcept;
  clang::FunctionDecl* function = make_function(ast, symbol, result, {}, information, place);
  function->addAttr(clang::AsmLabelAttr::CreateImplicit(ast, symbol, true));
  function->setImplicit();
  Expr* name = new (ast)
      clang::DeclRefExpr(ast, function, false, function->getType(), clang::VK_LValue, place);
  Expr* callee = clang::ImplicitCastExpr::Create(ast, ast.getPointerType(function->getType()),
                                                 clang::CK_FunctionToPointerDecay, name, nullptr,
                                                 clang::VK_PRValue, {});
  return clang::CallExpr::Create(ast, callee, arguments, result, clang::VK_PRValue, place, {});
}

Expr* make_address(ASTContext& ast, Expr* object) {
  return clang::UnaryOperator::Create(ast, object, clang::UO_AddrOf,
                                      ast.getPointerType(object->getType()), clang::VK_PRValue,
                                      clang::OK_Ordinary, object->getExprLoc(), false, {});
}

Expr* make_size(ASTContext& ast, std::uint64_t size, SourceLocation place) {
  return clang::IntegerLiteral::Create(ast, llvm::APInt(64, size), ast.getSizeType(), place);
}

}  // namespace svs::analysis
