// Jumps that cross the edge of a statement.
#pragma once

#include "analysis/sites/sites.hpp"

namespace svs::analysis {

// `function` is the body of the function that holds the task.
void check_jumps(const Site& site, const clang::Stmt& function, std::vector<Finding>& errors);

// A `goto` anywhere in the statement, outside lambdas; or null.
const clang::Stmt* find_goto(const clang::Stmt* statement);
// A `case` or `default` whose switch is outside the statement; or null.
const clang::Stmt* find_open_case(const clang::Stmt* statement);

}  // namespace svs::analysis
