// The reader is private to the sample's driver, whose main() is not wanted here.
#define main static inline unused_main
#include "canneal/driver.cpp"
#include "fuzzing.hpp"

void fuzz::read_canneal(const std::string& path) {
  const netlist chip = read_netlist(path);
  for (const auto& [from, to] : chip.wires) {
    require(std::min(from, to) >= 0 && std::max(from, to) < chip.width * chip.height);
  }
}
