// The user's own code in a translation unit.
#pragma once

#include <vector>

namespace clang {
class ASTContext;
class CXXRecordDecl;
class FunctionDecl;
class LambdaExpr;
}  // namespace clang

namespace svs::analysis {

struct UserCode {
  // With a body. A template is here once for each instantiation, and a lambda as its call operator.
  std::vector<const clang::FunctionDecl*> functions;
  std::vector<const clang::CXXRecordDecl*> polymorphic_classes;
  std::vector<const clang::LambdaExpr*> lambdas;
};

UserCode find_user_code(clang::ASTContext& ast);

}  // namespace svs::analysis
