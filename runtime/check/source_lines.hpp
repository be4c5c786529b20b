// Leads from an instruction to the user's source.
#pragma once

#include <string>
#include <svs/detail/access.hpp>

namespace svs::detail::checked {

// "FILE:LINE" of the call that returns to `code`; or its module and offset, if addr2line cannot
// tell.
std::string source_line_of(word code);

}  // namespace svs::detail::checked
