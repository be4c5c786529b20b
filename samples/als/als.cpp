#include "als.hpp"

#include <svs/keywords.hpp>

sample::progress factorize(factorization& model, long most_rounds) {
  // All the rows, then all the columns: two colors are what "alternating" means.
  std::vector<int> side(model.rows, 0);
  side.resize(model.of.size(), 1);
  svs::frontier moving(model.known.rows(), side);
  moving.limit_rounds(most_rounds);
  moving.activate_all();
  long updates = 0;
  // plan: independent
  task for (const int v : moving) {
    update_features(model, v, [&](int u) { moving.activate(u); });
    ++updates;
  }
  return {moving.round(), updates, moving.empty()};
}
