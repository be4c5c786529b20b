#include "reach/domains.hpp"

#include <algorithm>
#include <deque>
#include <new>
#include <utility>

namespace svs::detail {

// One domain's interest in one link.
struct link_watch {
  link_entry* entry;
  link_watch* next;  // on the same link
  domain* holder;
  word object;
};

struct domain {
  domain_map* map = nullptr;
  std::size_t index = 0;
  word master = 0;
  word last_search = 0;
  std::size_t objects = 0;
  std::deque<link_watch> watches;
  reach_signature own;
  std::vector<word> exits;
  // All that the master reaches, if the map's version is still this one.
  reach_signature whole;
  word whole_version = 0;
};

namespace {

constexpr std::size_t smallest_domain = 32;
constexpr std::size_t first_domain = 128;
constexpr std::size_t largest_domain = 4096;
// Below this many objects, memory and work are not worth managing.
constexpr std::size_t few_objects = 4096;

}  // namespace

domain_map::domain_map(const link_route& route, std::size_t domain_size)
    : offsets_(route.offsets, route.offsets + route.count),
      object_size_(route.object_size),
      adapts_(domain_size == 0) {
  used_.domain_size = adapts_ ? first_domain : domain_size;
}

domain_map::~domain_map() { drop_all(); }

bool domain_map::serves(const link_route& route) const {
  return route.object_size == object_size_ &&
         std::equal(offsets_.begin(), offsets_.end(), route.offsets, route.offsets + route.count);
}

bool domain_map::may_be_object(word address) const {
  return is_shadowed(address) && is_shadowed(address + offsets_.front()) &&
         is_shadowed(address + offsets_.back());
}

domain* domain_map::holder_of(word object) const {
  const link_entry* entry = find_link_entry(object + offsets_.front());
  for (const link_watch* each = entry ? entry->watches : nullptr; each; each = each->next) {
    if (each->holder->map == this && each->object == object) return each->holder;
  }
  return nullptr;
}

// The middle of a domain reaches less than its master, so the domain is cut there, unless this
// search has taken all of it anyway.
domain& domain_map::enter(word object) {
  if (domain* holder = holder_of(object)) {
    if (holder->master == object || holder->last_search == search_) return *holder;
    drop(*holder);
  }
  return build(object);
}

domain& domain_map::build(word master) {
  domain& fresh = *domains_.emplace_back(std::make_unique<domain>());
  fresh.map = this;
  fresh.index = domains_.size() - 1;
  fresh.master = master;
  ++used_.domains;
  try {
    grow(fresh);
  } catch (const std::bad_alloc&) {
    drop(fresh);
    throw;
  }
  objects_built_ += fresh.objects;
  used_.objects_walked += fresh.objects;
  filled_one_ |= fresh.objects == used_.domain_size;
  return fresh;
}

// Depth first, which is the order in which most structures are allocated.
void domain_map::grow(domain& fresh) {
  runs_.clear();
  for (pending_.assign(1, fresh.master); !pending_.empty();) {
    const word object = pending_.back();
    pending_.pop_back();
    const domain* holder = holder_of(object);
    if (holder == &fresh) continue;
    if (holder != nullptr || fresh.objects == used_.domain_size) {
      fresh.exits.push_back(object);
      continue;
    }
    ++fresh.objects;
    ++used_.objects;
    runs_.push_back({object, object});
    for (std::size_t index = offsets_.size(); index-- > 0;) {
      // Also where there is no link yet, since an object may be made there later.
      link_entry* entry = make_link_entry(object + offsets_[index]);
      if (entry == nullptr) throw std::bad_alloc();
      entry->watches =
          &fresh.watches.emplace_back(link_watch{entry, entry->watches, &fresh, object});
      const word target = entry->state.fetch_or(link_entry::watched) & ~link_entry::watched;
      if (may_be_object(target)) pending_.push_back(target);
    }
  }
  merge(runs_);
  fresh.own = runs_;
}

void domain_map::drop(domain& stale) noexcept {
  for (link_watch& watch : stale.watches) {
    link_watch** place = &watch.entry->watches;
    while (*place != &watch) place = &(*place)->next;
    *place = watch.next;
    if (watch.entry->watches == nullptr) watch.entry->state.fetch_and(~link_entry::watched);
  }
  ++version_;
  --used_.domains;
  used_.objects -= stale.objects;
  used_.kept_runs -= stale.whole.size();
  const std::size_t index = stale.index;
  std::swap(domains_[index], domains_.back());
  domains_[index]->index = index;
  domains_.pop_back();
}

void domain_map::drop_all() noexcept {
  while (!domains_.empty()) drop(*domains_.back());
}

void domain_map::drop_watchers(link_entry& changed) noexcept {
  while (changed.watches != nullptr) {
    domain& stale = *changed.watches->holder;
    stale.map->drop(stale);
  }
}

void domain_map::merge(reach_signature& runs) const {
  std::sort(runs.begin(), runs.end(),
            [](const object_run& a, const object_run& b) { return a.first < b.first; });
  std::size_t kept = 0;
  for (const object_run& next : runs) {
    if (kept != 0 && next.first < runs[kept - 1].last + 2 * object_size_) {
      runs[kept - 1].last = std::max(runs[kept - 1].last, next.last);
    } else {
      runs[kept++] = next;
    }
  }
  runs.resize(kept);
}

void domain_map::gather(domain& start) {
  reach_signature whole;
  for (entries_.assign(1, start.master); !entries_.empty();) {
    const word object = entries_.back();
    entries_.pop_back();
    domain& next = enter(object);
    if (std::exchange(next.last_search, search_) == search_) continue;
    ++domains_passed_;
    whole.insert(whole.end(), next.own.begin(), next.own.end());
    entries_.insert(entries_.end(), next.exits.begin(), next.exits.end());
  }
  merge(whole);
  whole.shrink_to_fit();
  used_.kept_runs += whole.size() - start.whole.size();
  start.whole = std::move(whole);
  start.whole_version = version_;
}

// Small domains are cheap to build again, and large ones are few to pass through.
void domain_map::adapt() {
  // Building an object's part of a domain costs about as much as passing through so many domains.
  constexpr std::size_t build_cost = 4;
  const std::size_t building = build_cost * objects_built_;
  if (!adapts_ || building + domains_passed_ < 8 * build_cost * (used_.objects + few_objects))
    return;
  if (building > 64 * domains_passed_) {
    used_.domain_size = std::max(used_.domain_size / 2, smallest_domain);
  } else if (domains_passed_ > 2 * building) {
    if (filled_one_) used_.domain_size = std::min(used_.domain_size * 2, largest_domain);
    // This also joins what has been cut into small pieces.
    drop_all();
    filled_one_ = false;
  }
  objects_built_ = domains_passed_ = 0;
}

// Masters along one chain each reach all the later ones.
void domain_map::limit_kept_runs() {
  if (used_.kept_runs <= 4 * used_.objects + few_objects) return;
  for (const auto& each : domains_) {
    each->whole = reach_signature();
    each->whole_version = 0;
  }
  used_.kept_runs = 0;
}

const reach_signature& domain_map::reached_from(word object) {
  static constinit const reach_signature nothing;
  if (!may_be_object(object)) return nothing;
  // This path writes nothing, since inspectors on many threads take it.
  if (const domain* known = holder_of(object);
      known != nullptr && known->master == object && known->whole_version == version_) {
    return known->whole;
  }
  adapt();
  limit_kept_runs();
  ++search_;
  domain& start = enter(object);
  if (start.whole_version != version_) gather(start);
  return start.whole;
}

}  // namespace svs::detail
