// The reader is private to the sample's driver, whose main() is not wanted here.
#define main static inline unused_main
#include "fluid/driver.cpp"
#include "fuzzing.hpp"

void fuzz::read_fluid(const std::string& path) { ::read_fluid(path); }
