// --svs-explain: what each task reads and writes, what it conflicts with, how it will run and why.
#pragma once

#include <cstdint>
#include <string>

#include "analysis/analysis.hpp"

namespace clang {
class SourceManager;
}

namespace svs::analysis {

enum class ExplainFormat : std::uint8_t { Text, Json, Dot };

// JSON comes as one line, so that the explanations of several files can share a stream.
std::string explain(const Result& result, ExplainFormat format,
                    const clang::SourceManager& sources);

// The plan, reads and writes of one task in a line, for an editor.
std::string remark(const SiteReport& site);

}  // namespace svs::analysis
