// The order of lambdas' implicit captures. Inspectors read a closure at the offsets that Clang gave
// it in the user's text, but C++ leaves that order open: it follows the first uses, which the
// translation moves, and GCC counts other uses than Clang does.
#pragma once

#include "analysis/program.hpp"
#include "analysis/sites/functions.hpp"

namespace svs::analysis {

// The lambdas whose order the translation must fix.
std::vector<CaptureOrder> find_capture_orders(const UserCode& code);

// The closure types whose order is in doubt even so.
std::vector<const clang::CXXRecordDecl*> find_unordered_closures(const UserCode& code);

// The same doubt about a lambda of a system header, if `function` is its call operator; or null.
const clang::CXXRecordDecl* unordered_library_closure(const clang::FunctionDecl& function);

}  // namespace svs::analysis
