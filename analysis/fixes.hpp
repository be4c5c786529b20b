// Edits that cure a finding. One is offered only where it is known to keep the program's meaning,
// apart from the departure that its hint names.
#pragma once

#include <string>
#include <vector>

#include "analysis/report.hpp"

namespace clang {
class ASTContext;
}

namespace svs::analysis {

// Replaces the characters from `begin` up to `end`.
struct Replacement {
  clang::SourceLocation begin;
  clang::SourceLocation end;
  std::string text;
};

// Empty if there is no sound fix.
std::vector<Replacement> fix_for(const Finding& finding, clang::ASTContext& ast);

}  // namespace svs::analysis
