// The words that all forms of an explanation share. The names are part of the JSON format.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "analysis/report.hpp"

namespace svs::analysis {

std::string_view name_of(Construct construct);
std::string_view name_of(Plan plan);
std::string_view name_of(Mode mode);
std::string_view name_of(Precision precision);

// What follows an expression that is known less closely than as an element, or nothing.
std::string_view qualifier(Precision precision);

std::string reason_for_plan(const SiteReport& site);

// The executor that the runtime uses when going parallel pays.
struct Executor {
  std::string_view name;
  std::string_view how;
};
Executor executor_of(const SiteReport& site);

// The clauses that a task carries, and the properties that were inferred for it.
std::vector<std::string_view> clauses_of(const SiteReport& site);
std::vector<std::string_view> properties_of(const SiteReport& site);

// Ways to a cheaper plan, for a task that gets no warning.
std::vector<std::string_view> hints_for(const SiteReport& site);

}  // namespace svs::analysis
