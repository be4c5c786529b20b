// The functions that the keywords call. The analysis finds a keyword by its call, so these names
// are a contract with analysis/markers.cpp. The marker of `orderedby` has a sequential meaning and
// stands with the worklist. None is constexpr, or Clang would fold the call away.
#pragma once

#include <concepts>
#include <svs/stage.hpp>
#include <svs/touches.hpp>

namespace svs::detail::marker {

inline bool task_keyword() { return false; }
inline bool anyorder_clause() { return false; }
inline bool anyorder_clause(const kind& /*kind*/) { return false; }
inline bool stablesource_clause() { return false; }
inline bool safeif_clause(bool /*condition*/) { return false; }
inline bool touches_clause(std::same_as<stated_access> auto... /*accesses*/) { return false; }
inline bool completes_clause(const stage& /*stage*/) { return false; }
inline bool dependson_clause(const stage& /*stage*/) { return false; }
inline bool taskpriority_clause(int /*priority*/) { return false; }

}  // namespace svs::detail::marker
