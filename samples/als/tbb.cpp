#include "als.hpp"
#include "common/vertex_locks.hpp"

sample::progress factorize(factorization& model, long most_rounds) {
  return sample::run_with_locks(
      model.known.vertices(), most_rounds, [&](int v) { return model.known.neighbors(v); },
      [&](int v, auto activate) { update_features(model, v, activate); });
}
