// The workloads as a library, for a program that knows nothing of SvS to load and unload.
#include "workloads.hpp"

extern "C" bool run_plugin() {
  for (const Workload& each : workloads) show(each.name, each.run());
  return true;
}
