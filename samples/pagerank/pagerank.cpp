#include "pagerank.hpp"

#include <svs/keywords.hpp>

sample::progress rank_pages(web& pages, long most_rounds) {
  svs::frontier moving(pages.sources);
  moving.limit_rounds(most_rounds);
  moving.activate_all();
  long updates = 0;
  // plan: independent
  task for (const int v : moving) {
    update_rank(pages, v, [&](int u) { moving.activate(u); });
    ++updates;
  }
  return {moving.round(), updates, moving.empty()};
}
