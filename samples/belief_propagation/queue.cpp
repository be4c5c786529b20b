#include "belief_propagation.hpp"
#include "common/sorted_queue.hpp"

sample::progress propagate(factor_graph& model, long most_rounds) {
  return sample::run_sorted_queue(model.vertices(), most_rounds, [&](int v, auto activate) {
    update_messages(model, v, activate);
  });
}
