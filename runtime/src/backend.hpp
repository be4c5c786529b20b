// All that the runtime asks of oneTBB and hwloc. Statically linked programs have a twin of these.
#pragma once

#include <cstddef>

namespace svs::detail {

// Asks for `count` worker threads, out of a pool of `threads - 1`, to call `serve` once each.
// Returns how many requests were made: fewer if memory or threads ran out, or if the program has
// limited oneTBB to one thread. A call for none is quick, and keeps this library from being
// unloaded.
unsigned request_workers(unsigned count, unsigned threads, void (*serve)());

// Does the slow part of the first request beforehand, as far as that needs no new thread.
void prepare_workers(unsigned threads);

struct topology_facts {
  unsigned cpus = 1;
  std::size_t cache_bytes = std::size_t{512} << 10;  // the second level's share for one CPU
};

// Takes milliseconds.
topology_facts load_topology();

}  // namespace svs::detail
