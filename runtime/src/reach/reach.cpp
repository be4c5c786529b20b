// The calls of links and of inspectors, and the lock between them.
#include "reach/reach.hpp"

#include <pthread.h>

#include <algorithm>
#include <mutex>
#include <svs/detail/inspect.hpp>
#include <svs/detail/link_hook.hpp>

#include "reach/process.hpp"
#include "settings.hpp"
#include "sync.hpp"

namespace svs::detail {
namespace {

enum class recording : unsigned char { undecided, on, off };

constinit std::atomic<recording> state{recording::undecided};

// Never freed: static destructors may still assign links.
struct route_domains {
  domain_map map;
  route_domains* next;
};
constinit route_domains* routes = nullptr;
// Never held across a gate, which may wait for a task that assigns a link.
struct alignas(cache_line) padded_lock : spin_lock {};
constinit padded_lock lock;

// A walk this short costs about as much as a look at the domains.
constexpr word short_walk = 64;
// After a large set, the next walk is not tried: structures of one loop tend to be alike.
constinit thread_local bool latest_set_was_large = false;

void stop_recording() {
  state = recording::off;
  __atomic_store_n(&svs_links_unwatched, true, __ATOMIC_RELAXED);
}

domain_map& map_for(const link_route& route) {
  for (route_domains* each = routes; each != nullptr; each = each->next) {
    if (each->map.serves(route)) return each->map;
  }
  const run_settings& chosen = settings();
  const std::size_t size =
      chosen.domain_size == 0 && chosen.hostile ? 1 + hostile_below(8) : chosen.domain_size;
  routes = new route_domains{domain_map(route, size), routes};
  return routes->map;
}

// Returns the version of the domains that the signature belongs to.
word copy_signature(word object, const link_route& route, reach_signature& runs) {
  const std::lock_guard guard(lock);
  domain_map& map = map_for(route);
  runs = map.reached_from(object);
  return map.version();
}

bool is_current(const link_route& route, word version) {
  const std::lock_guard guard(lock);
  return map_for(route).version() == version;
}

// A gate may wait for tasks that change the set, and then the new set has to pass it too.
inspection settle(footprint& out, word object, const link_route& route, bool gated,
                  reach_signature& runs) {
  word version = copy_signature(object, route, runs);
  for (reach_signature passed; gated && runs != passed;) {
    for (const object_run& run : runs) {
      if (!out.step()) return inspection::alone;
      const word begin = run.first + route.offsets[0];
      const word end = run.last + route.offsets[route.count - 1] + sizeof(word);
      SVS_DETAIL_CHECK(out.check_gate(begin, end - begin));
    }
    if (is_current(route, version)) break;
    passed.swap(runs);
    version = copy_signature(object, route, runs);
  }
  return inspection::complete;
}

void add_bytes(footprint& out, const reach_signature& runs, object_bytes bytes, mode how) {
  if (bytes.begin == bytes.end) return;
  for (const object_run& run : runs) {
    out.add(bytes.slot, how, run.first + bytes.begin,
            run.last - run.first + (bytes.end - bytes.begin));
  }
}

}  // namespace

extern "C" {

constinit bool svs_links_unwatched = false;

void svs_link_changed(const void* link, const void* target) noexcept {
  recording seen = state.load(std::memory_order_relaxed);
  if (seen == recording::undecided) state.compare_exchange_strong(seen, recording::off);
  if (seen != recording::on) return stop_recording();
  link_entry* entry = make_link_entry(address_of(link));
  if (entry == nullptr) return stop_recording();
  const word value = address_of(target) & ~link_entry::watched;
  if (entry->target() == value || (entry->state.exchange(value) & link_entry::watched) == 0) return;
  const std::lock_guard guard(lock);
  domain_map::drop_watchers(*entry);
}

}  // extern "C"

void watch_links() {
  recording expected = recording::undecided;
  if (state != expected || !whole_process_sees_runtime() ||
      !state.compare_exchange_strong(expected, recording::on)) {
    return;
  }
  pthread_atfork([] { lock.lock(); }, [] { lock.unlock(); }, [] { lock.unlock(); });
}

bool links_are_watched() { return state.load(std::memory_order_relaxed) == recording::on; }

bool is_long_walk(word objects) {
  const word limit = settings().hostile ? 2 : latest_set_was_large ? 1 : short_walk;
  return objects > limit && links_are_watched();
}

inspection add_reached(footprint& out, word start, reach_start kind, const link_route& route,
                       object_bytes read, object_bytes written, bool gated) {
  if (!links_are_watched() || !out.step()) return inspection::alone;
  if (kind == reach_start::link) {
    if (gated && is_shadowed(start)) SVS_DETAIL_CHECK(out.check_gate(start, sizeof(word)));
    const link_entry* entry = find_link_entry(start);
    start = entry != nullptr ? entry->target() : 0;
  }
  if (!is_shadowed(start)) return inspection::complete;
  reach_signature runs;
  if (route.count == 0) {
    runs = {{start, start}};
  } else {
    SVS_DETAIL_CHECK(settle(out, start, route, gated, runs));
  }
  // A task that the gate waited for may have found no memory to record a link in.
  if (!links_are_watched()) return inspection::alone;
  word objects = 0;
  for (const object_run& run : runs) objects += (run.last - run.first) / route.object_size + 1;
  latest_set_was_large = objects > short_walk / 2;
  add_bytes(out, runs, written, mode::write);
  add_bytes(out, runs, read, mode::read);
  return inspection::complete;
}

domain_map::usage reach_usage() {
  const std::lock_guard guard(lock);
  domain_map::usage total;
  for (const route_domains* each = routes; each != nullptr; each = each->next) {
    const domain_map::usage& own = each->map.used();
    total = {total.domains + own.domains, total.objects + own.objects,
             total.kept_runs + own.kept_runs, std::max(total.domain_size, own.domain_size),
             total.objects_walked + own.objects_walked};
  }
  return total;
}

void forget_reach() {
  const std::lock_guard guard(lock);
  while (routes != nullptr) delete std::exchange(routes, routes->next);
}

}  // namespace svs::detail
