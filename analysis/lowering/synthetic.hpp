// Declarations and expressions that the user did not write, for the code generator alone.
#pragma once

#include <clang/AST/Type.h>

namespace clang {
class ParmVarDecl;
}

namespace svs::analysis {

clang::ParmVarDecl* make_parameter(clang::ASTContext& ast, clang::QualType type, unsigned index,
                                   clang::SourceLocation place);

// No lookup finds it.
clang::FunctionDecl* make_function(clang::ASTContext& ast, llvm::StringRef name,
                                   clang::QualType result,
                                   llvm::ArrayRef<clang::ParmVarDecl*> parameters,
                                   const clang::FunctionProtoType::ExtProtoInfo& information,
                                   clang::SourceLocation place);

// Of a variadic function with this symbol, which does not throw.
clang::Expr* make_call(clang::ASTContext& ast, llvm::StringRef symbol, clang::QualType result,
                       llvm::ArrayRef<clang::Expr*> arguments, clang::SourceLocation place);

clang::Expr* make_address(clang::ASTContext& ast, clang::Expr* object);
clang::Expr* make_size(clang::ASTContext& ast, std::uint64_t size, clang::SourceLocation place);

}  // namespace svs::analysis
