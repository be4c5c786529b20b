#include "common/sorted_queue.hpp"
#include "pagerank.hpp"

sample::progress rank_pages(web& pages, long most_rounds) {
  return sample::run_sorted_queue(pages.links_in.vertices(), most_rounds,
                                  [&](int v, auto activate) { update_rank(pages, v, activate); });
}
