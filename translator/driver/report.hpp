// How svs-translate answers svs-cc: an exit code, and a file of Fields named by --svs-report.
#pragma once

namespace svs::driver {

namespace translator_exit {
inline constexpr int success = 0;
inline constexpr int misuse = 1;  // of the dialect; the errors have been printed
inline constexpr int usage = 2;
inline constexpr int failure = 3;  // Clang rejects the file, or the translator cannot go on
}  // namespace translator_exit

namespace report {
inline constexpr const char* kind = "report";
inline constexpr const char* dialect = "dialect";
inline constexpr const char* edited = "edited";
inline constexpr const char* holds_forced_includes = "holds-forced-includes";
inline constexpr const char* dependency = "dependency";  // that the back end will not see
inline constexpr const char* reason = "reason";          // for a failure
}  // namespace report

}  // namespace svs::driver
