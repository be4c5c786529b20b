// Reachable sets, kept through master nodes and their domains (section 2.6.3 of the SvS paper).
//
// A domain is a bounded number of objects that its master reaches, with their signature and the
// objects outside it that they link to. A master's reachable set is the union over the domains that
// follow from its own. In the paper an assignment adds to the signatures of all masters upstream,
// which therefore only grow. Here it drops the one domain that holds the link, and the next
// inspector that comes by builds it again, so a set is always exact.
//
// Nothing here locks: the caller does.
#pragma once

#include <memory>
#include <svs/detail/reach.hpp>
#include <vector>

#include "reach/link_shadow.hpp"

namespace svs::detail {

// Objects from address `first` to address `last`, with room for no other between two neighbours.
struct object_run {
  word first;
  word last;

  bool operator==(const object_run&) const = default;
};

// Ascending. It has as many runs as it needs, so it is exact at any size.
using reach_signature = std::vector<object_run>;

struct domain;

// The domains of one route. An object lies in at most one of them.
class domain_map {
 public:
  struct usage {
    std::size_t domains = 0;
    std::size_t objects = 0;
    std::size_t kept_runs = 0;  // in the signatures of whole reachable sets
    std::size_t domain_size = 0;
    std::size_t objects_walked = 0;  // ever
  };

  // `domain_size` is zero if it is to adapt.
  domain_map(const link_route& route, std::size_t domain_size);
  domain_map(const domain_map&) = delete;
  domain_map& operator=(const domain_map&) = delete;
  ~domain_map();

  [[nodiscard]] bool serves(const link_route& route) const;
  // Good until the next call of any member, or of drop_watchers().
  const reach_signature& reached_from(word object);
  // Changes whenever some reachable set may have.
  [[nodiscard]] word version() const { return version_; }
  [[nodiscard]] const usage& used() const { return used_; }

  // The link has another target.
  static void drop_watchers(link_entry& changed) noexcept;

 private:
  [[nodiscard]] bool may_be_object(word address) const;
  [[nodiscard]] domain* holder_of(word object) const;
  domain& enter(word object);
  domain& build(word master);
  void grow(domain& fresh);
  void drop(domain& stale) noexcept;
  void drop_all() noexcept;
  void gather(domain& start);
  void merge(reach_signature& runs) const;
  void adapt();
  void limit_kept_runs();

  std::vector<std::int64_t> offsets_;
  word object_size_;
  bool adapts_;
  std::vector<std::unique_ptr<domain>> domains_;
  usage used_;
  word version_ = 1;
  word search_ = 0;  // numbers the calls of reached_from()

  // Since the size of domains was last judged.
  std::size_t objects_built_ = 0;
  std::size_t domains_passed_ = 0;
  bool filled_one_ = false;

  // Scratch space.
  std::vector<word> pending_;
  std::vector<word> entries_;
  reach_signature runs_;
};

}  // namespace svs::detail
