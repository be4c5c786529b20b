// How code at the end of the file can name a variable or a class.
#pragma once

#include "analysis/effects/region.hpp"

namespace clang {
class NamedDecl;
class VarDecl;
}  // namespace clang

namespace svs::analysis {

// Empty if no name there surely means this declaration.
std::string name_at_end_of_file(const clang::NamedDecl& declaration);
Global describe_global(const clang::VarDecl& variable);

}  // namespace svs::analysis
