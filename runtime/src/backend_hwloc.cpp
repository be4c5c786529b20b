#include <hwloc.h>

#include <algorithm>

#include "backend.hpp"

namespace svs::detail {

topology_facts load_topology() {
  topology_facts facts;
  hwloc_topology_t topology = nullptr;
  if (hwloc_topology_init(&topology) != 0) return facts;
  // Otherwise discovery moves the calling thread from CPU to CPU.
  hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
  if (hwloc_topology_load(topology) == 0) {
    facts.cpus = std::max(1, hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU));
    const hwloc_obj* cache = hwloc_get_obj_by_type(topology, HWLOC_OBJ_L2CACHE, 0);
    if (cache != nullptr && cache->attr->cache.size != 0) {
      facts.cache_bytes = cache->attr->cache.size / std::max(1, hwloc_bitmap_weight(cache->cpuset));
    }
  }
  hwloc_topology_destroy(topology);
  return facts;
}

}  // namespace svs::detail
