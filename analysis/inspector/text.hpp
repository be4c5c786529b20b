// Lays a slice out as C++.
#pragma once

#include "analysis/inspector/records.hpp"

namespace svs::analysis {

// The statements of the function, without its declarations and its final return.
std::string write_slice(const Slice& slice, Names& names, const Records& records);

}  // namespace svs::analysis
