// Stands for the call of a closure whose layout is in doubt; see lowering/unordered_closures.hpp.
#pragma once

#include "analysis/effects/primitives.hpp"

namespace svs::analysis {

// The start of the detail of a Primitive::Keep.
inline constexpr llvm::StringLiteral closure_mark = "closure ";

inline bool is_closure_mark(const llvm::Value* value) {
  return is(value, Primitive::Keep) && detail_of(value).starts_with(closure_mark);
}

}  // namespace svs::analysis
