#include "belief_propagation.hpp"
#include "common/vertex_locks.hpp"

sample::progress propagate(factor_graph& model, long most_rounds) {
  return sample::run_with_locks(
      model.vertices(), most_rounds, [&](int v) { return model.neighbors(v); },
      [&](int v, auto activate) { update_messages(model, v, activate); });
}
