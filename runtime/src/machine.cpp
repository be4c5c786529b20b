#include "machine.hpp"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <string_view>
#include <vector>

#include "backend.hpp"
#include "settings.hpp"

namespace svs::detail {
namespace {

std::string read_file(const std::string& path) {
  std::string text;
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return text;
  char buffer[4096];
  for (ssize_t size; (size = read(file, buffer, sizeof buffer)) > 0;) text.append(buffer, size);
  close(file);
  return text;
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> pieces;
  while (!text.empty()) {
    const std::size_t length = std::min(text.find_first_of(separators), text.size());
    pieces.push_back(text.substr(0, length));
    text.remove_prefix(std::min(length + 1, text.size()));
  }
  return pieces;
}

bool lists_cpu(std::string_view controllers) {
  const auto names = split(controllers, ",");
  return std::find(names.begin(), names.end(), "cpu") != names.end();
}

// Lines of /proc/self/cgroup read "ID:CONTROLLERS:PATH"; version 2 names no controllers.
std::optional<std::string_view> cgroup_path(std::string_view memberships, bool version_two) {
  for (const std::string_view line : split(memberships, "\n")) {
    const auto fields = split(line, ":");
    if (fields.size() < 3 || !(version_two ? fields[1].empty() : lists_cpu(fields[1]))) continue;
    return line.substr(fields[0].size() + fields[1].size() + 2);
  }
  return std::nullopt;
}

// No quota reads as "max" or "-1", and neither parses.
std::optional<unsigned> quota_of(const std::string& folder, bool version_two) {
  const std::string text = version_two ? read_file(folder + "/cpu.max")
                                       : read_file(folder + "/cpu.cfs_quota_us") +
                                             read_file(folder + "/cpu.cfs_period_us");
  const auto fields = split(text, " \n");
  if (fields.size() != 2) return std::nullopt;
  const auto quota = parse_number(fields[0]);
  const auto period = parse_number(fields[1]);
  if (!quota || !period || *quota == 0 || *period == 0) return std::nullopt;
  return std::min<std::uint64_t>((*quota - 1) / *period + 1, most_threads);
}

unsigned affinity_count(pid_t process) {
  // The mask must be as wide as the kernel's, which allows up to 8,192 CPUs.
  cpu_set_t masks[8192 / CPU_SETSIZE];
  if (sched_getaffinity(process, sizeof masks, masks) != 0) return 1;
  return CPU_COUNT_S(sizeof masks, masks);
}

const topology_facts& topology() {
  static const topology_facts facts = load_topology();
  return facts;
}

}  // namespace

unsigned cpu_share(const cpu_limits& limits) {
  // A rank that its launcher has bound has a mask narrower than the launcher's.
  const unsigned node = std::max(limits.allowed, limits.launcher_allowed);
  const unsigned shared = std::min(node, limits.quota.value_or(node));
  return std::max(1U, std::min(limits.allowed, shared / limits.local_ranks));
}

std::optional<unsigned> cgroup_quota(const std::string& root) {
  const std::string memberships = read_file(root + "/proc/self/cgroup");
  const std::string mounts = read_file(root + "/proc/self/mountinfo");
  std::optional<unsigned> tightest;
  // "ID PARENT DEVICE ROOT MOUNT-POINT OPTIONS... - TYPE SOURCE SUPER-OPTIONS"
  for (const std::string_view line : split(mounts, "\n")) {
    if (line.find(" - cgroup") == std::string_view::npos) continue;
    const auto fields = split(line, " ");
    if (fields.size() < 10) continue;
    const bool version_two = fields[fields.size() - 3] == "cgroup2";
    if (!version_two && !lists_cpu(fields.back())) continue;
    std::string_view path = cgroup_path(memberships, version_two).value_or("");
    // A container sees its own cgroup mounted as the top.
    if (fields[3] != "/") path = path.starts_with(fields[3]) ? path.substr(fields[3].size()) : "";
    const std::string top = root + std::string(fields[4]);
    for (;; path = path.substr(0, path.rfind('/'))) {
      if (const auto quota = quota_of(top + std::string(path), version_two)) {
        tightest = std::min(*quota, tightest.value_or(*quota));
      }
      if (path == "/" || !path.starts_with('/')) break;
    }
  }
  return tightest;
}

unsigned local_rank_count() {
  // Open MPI; MPICH and Intel MPI; MVAPICH; Cray PALS; Slurm, which writes "4(x2),3".
  for (const char* name :
       {"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "MV2_COMM_WORLD_LOCAL_SIZE",
        "PALS_LOCAL_SIZE", "SLURM_STEP_TASKS_PER_NODE"}) {
    const std::string_view text = text_variable(name).value_or("");
    const auto ranks = parse_number(text.substr(0, text.find_first_of("(,")));
    if (ranks && *ranks != 0) return std::min<std::uint64_t>(*ranks, UINT32_MAX);
  }
  return 1;
}

unsigned usable_cpus() {
  const int saved_errno = errno;
  cpu_limits limits;
  limits.local_ranks = local_rank_count();
  if (text_variable("HWLOC_SYNTHETIC") || text_variable("HWLOC_XMLFILE")) {
    limits.allowed = topology().cpus;
  } else {
    limits.allowed = affinity_count(0);
    if (limits.local_ranks > 1) limits.launcher_allowed = affinity_count(getppid());
    if (limits.allowed > 1) limits.quota = cgroup_quota("");
  }
  errno = saved_errno;
  return cpu_share(limits);
}

void leave_cpu(int cpu, unsigned threads) {
  if (cpu < 0 || sched_getcpu() != cpu) return;
  const int saved_errno = errno;
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0 &&
      CPU_COUNT(&allowed) >= static_cast<int>(std::max(threads, 2U))) {
    cpu_set_t others = allowed;
    CPU_CLR(cpu, &others);
    if (sched_setaffinity(0, sizeof others, &others) == 0)
      sched_setaffinity(0, sizeof allowed, &allowed);
  }
  errno = saved_errno;
}

std::size_t private_cache_bytes() { return topology().cache_bytes; }

}  // namespace svs::detail
