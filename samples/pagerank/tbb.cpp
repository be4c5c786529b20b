#include "common/vertex_locks.hpp"
#include "pagerank.hpp"

sample::progress rank_pages(web& pages, long most_rounds) {
  return sample::run_with_locks(
      pages.links_in.vertices(), most_rounds, [&](int v) { return pages.links_in.neighbors(v); },
      [&](int v, auto activate) { update_rank(pages, v, activate); });
}
