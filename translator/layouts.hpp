// Makes Clang lay classes out as the back end does, since inspectors use Clang's offsets.
//
// A derived class may use the padding at the end of a base, unless the base is "POD for the purpose
// of layout". The Itanium ABI defines that in the terms of C++03, and compilers extend it to newer
// features in different ways. The driver asks the back end for its own; see driver/back_end.hpp.
#pragma once

#include <clang/AST/ASTMutationListener.h>

#include <string>

namespace clang {
class CXXRecordDecl;
class Preprocessor;
}  // namespace clang

namespace svs::translator {

class Layouts : public clang::ASTMutationListener {
 public:
  explicit Layouts(clang::Preprocessor& preprocessor) : preprocessor_(preprocessor) {}

  void CompletedTagDefinition(const clang::TagDecl* definition) override;

  // What Clang cannot lay out as the back end will, and where; or "".
  [[nodiscard]] const std::string& dispute() const { return dispute_; }

 private:
  [[nodiscard]] bool back_end(const char* habit) const;
  [[nodiscard]] bool keeps_padding(const clang::CXXRecordDecl& record) const;

  clang::Preprocessor& preprocessor_;
  std::string dispute_;
};

}  // namespace svs::translator
