// C++ leaves the order of a call's arguments open, and GCC's differs from Clang's. An inspector is
// made from Clang's order and a task may be built by GCC, so a value that depends on it is unknown.
#pragma once

#include <vector>

namespace clang {
class Expr;
}

namespace svs::analysis {

// Whether any part of the expression may change an object. If not, no order within it matters.
bool may_change_objects(const clang::Expr& expression);

// The parts of the operands of `expression` that use an object which another operand changes, as
// in `f(next(state), next(state))`.
std::vector<const clang::Expr*> order_dependent_operands(const clang::Expr& expression);

}  // namespace svs::analysis
