// Works out what the objects of a type own.
#pragma once

#include <clang/AST/Type.h>

#include <functional>
#include <map>

#include "analysis/effects/shape.hpp"

namespace clang {
class CXXRecordDecl;
}  // namespace clang

namespace svs::analysis {

struct TypeFacts {
  Shape shape;
  // Library code that copies, moves, compares or destroys such an object stays within what the
  // shape describes, except where it calls the user's own functions.
  bool plain = true;
  std::vector<std::uint64_t> unique_pointers;  // the offsets of its own std::unique_ptr members
};

class Shapes {
 public:
  // `mangle` names a type as the code generator does.
  Shapes(clang::ASTContext& ast, std::function<std::string(clang::QualType)> mangle)
      : ast_(ast), mangle_(std::move(mangle)) {}

  const TypeFacts& of(clang::QualType type);
  // The object's own bytes alone, as for memory that is not initialised yet.
  Shape without_owned(clang::QualType type);
  // The name by which type-based alias analysis knows a type.
  std::string alias_name(clang::QualType type);
  // The alias name of the three pointers of a std::vector, or "" for any other type.
  std::string vector_header_name(const clang::CXXRecordDecl& record);
  // Whether it is a standard container whose layout the runtime knows.
  [[nodiscard]] bool is_container(const clang::CXXRecordDecl& record) const;

 private:
  class Builder;

  clang::ASTContext& ast_;
  std::function<std::string(clang::QualType)> mangle_;
  std::map<const clang::Type*, std::string> alias_names_;
  std::map<const clang::Type*, TypeFacts> known_;
};

// The name of the outermost namespace around a declaration, or "".
llvm::StringRef top_namespace(const clang::Decl& declaration);
// Part of the standard library, and not a user's specialisation of it.
bool is_standard(const clang::Decl& declaration);
// Of the standard library or of SvS. False for null.
bool is_library(const clang::FunctionDecl* function);
llvm::StringRef plain_name(const clang::NamedDecl& declaration);
// The name of a class of the standard library, or "".
llvm::StringRef standard_name(clang::QualType type);
// The name of one of the dialect's library types, such as "worklist", or "".
llvm::StringRef dialect_name(const clang::CXXRecordDecl* record);
clang::QualType type_argument(const clang::CXXRecordDecl& specialization, unsigned index);
// As typeid spells it, unless a compiler numbers it: local types of one name, and unnamed types of
// one scope, all give the same here.
std::string typeid_name(clang::ASTContext& ast, clang::QualType type);
// 0 for an incomplete type.
std::uint64_t size_in_bytes(const clang::ASTContext& ast, clang::QualType type);

}  // namespace svs::analysis
