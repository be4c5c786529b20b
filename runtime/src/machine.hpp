// What the machine, the container and the MPI launcher give this process.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace svs::detail {

struct cpu_limits {
  unsigned allowed = 1;           // by this process's affinity mask
  unsigned launcher_allowed = 1;  // by its parent's, which all ranks on the node share
  std::optional<unsigned> quota;  // by the cgroups
  unsigned local_ranks = 1;
};

// This rank's share of the CPUs; at least one.
unsigned cpu_share(const cpu_limits& limits);

// The tightest CPU quota of the process's cgroup and its ancestors, version 1 or 2, in CPUs and
// rounded up. `root` is put before every path that is read.
std::optional<unsigned> cgroup_quota(const std::string& root);

// The MPI ranks on this node, as the launcher's variables tell.
unsigned local_rank_count();

// cpu_share() of this process. A topology given in HWLOC_SYNTHETIC or HWLOC_XMLFILE stands in for
// the affinity mask and the quota.
unsigned usable_cpus();

// The second-level cache that falls to one CPU. The first call loads hwloc's topology, which takes
// milliseconds: ask only once that much work has been done.
std::size_t private_cache_bytes();

// Moves the calling thread off this CPU, if it is there and each of `threads` can have its own. It
// is not pinned. The kernel may start or wake a worker beside a busy thread, and takes milliseconds
// to part them.
void leave_cpu(int cpu, unsigned threads);

}  // namespace svs::detail
