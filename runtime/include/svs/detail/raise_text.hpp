// raise() for a message that is put together at run time.
#pragma once

#include <string>
#include <svs/detail/errors.hpp>

namespace svs::detail {

template <class Exception>
[[noreturn, gnu::cold]] void raise(const std::string& message) {
  raise<Exception>(message.c_str());
}

}  // namespace svs::detail
