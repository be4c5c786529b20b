// The functions that the keywords call. The analysis finds a keyword by its call, so these names
// are a contract with analysis/markers.cpp. The marker of `orderedby` has a sequential meaning and
// stands with the worklist.
#pragma once

#include <concepts>
#include <svs/stage.hpp>
#include <svs/touches.hpp>

namespace svs::detail::marker {

constexpr bool task_keyword() { return false; }
constexpr bool anyorder_clause() { return false; }
constexpr bool anyorder_clause(const kind& /*kind*/) { return false; }
constexpr bool stablesource_clause() { return false; }
constexpr bool safeif_clause(bool /*condition*/) { return false; }
constexpr bool touches_clause(std::same_as<stated_access> auto... /*accesses*/) { return false; }
constexpr bool completes_clause(const stage& /*stage*/) { return false; }
constexpr bool dependson_clause(const stage& /*stage*/) { return false; }
constexpr bool taskpriority_clause(int /*priority*/) { return false; }

}  // namespace svs::detail::marker
