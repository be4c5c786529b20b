// A small piece of dialect code for each executor. Each gives a digest that shows the order of its
// conflicting tasks, and the values that `probe` returned inside them.
#pragma once

#include <array>

#include "../programs/digest.hpp"

struct Workload {
  const char* name;
  Word (*run)();
};

extern const std::array<Workload, 11> workloads;

// Every task calls it, on whatever thread it runs.
extern Word (*probe)(Word value);
