// The reader is private to the sample's driver, whose main() is not wanted here.
#define main static inline unused_main
#include "blackscholes/driver.cpp"
#include "fuzzing.hpp"

void fuzz::read_blackscholes(const std::string& path) { require(!read_quotes(path).empty()); }
