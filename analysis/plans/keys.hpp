// Tells a template's instantiations apart at run time, where they need different inspectors.
#pragma once

#include <clang/AST/TemplateBase.h>

#include "analysis/program.hpp"
#include "analysis/sites/functions.hpp"

namespace svs::analysis {

// The text of a key must be what svs::detail::key_of gives in the user's compiler. Where the two
// could differ, no entry matches and the site runs sequentially.
class Keys {
 public:
  Keys(clang::ASTContext& ast, const UserCode& code) : ast_(ast), code_(code) {}

  // Fills in the descriptor's codes and key arguments. False if two that differ have one key.
  bool describe(const std::vector<std::pair<const clang::FunctionDecl*, Code>>& instances,
                Descriptor& descriptor);

  [[nodiscard]] const std::vector<NumberedLambda>& lambdas() const { return lambdas_; }

 private:
  struct Part {
    std::string spelling;
    std::vector<clang::TemplateArgument> arguments;  // several for a pack
  };

  static std::vector<Part> parts_of(const clang::FunctionDecl& function);
  std::optional<std::string> text_of(const clang::TemplateArgument& argument);
  std::optional<std::string> text_of(const clang::CXXRecordDecl& closure);

  clang::ASTContext& ast_;
  const UserCode& code_;
  std::vector<NumberedLambda> lambdas_;
};

}  // namespace svs::analysis
