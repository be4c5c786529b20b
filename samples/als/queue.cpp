#include "als.hpp"
#include "common/sorted_queue.hpp"

sample::progress factorize(factorization& model, long most_rounds) {
  return sample::run_sorted_queue(model.known.vertices(), most_rounds, [&](int v, auto activate) {
    update_features(model, v, activate);
  });
}
