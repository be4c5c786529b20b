#include "belief_propagation.hpp"

#include <svs/keywords.hpp>

sample::progress propagate(factor_graph& model, long most_rounds) {
  svs::frontier informed(svs::csr_view(model.first, model.target));
  informed.limit_rounds(most_rounds);
  informed.activate_all();
  long updates = 0;
  // plan: inspected
  task for (const int v : informed) {
    update_messages(model, v, [&](int u) { informed.activate(u); });
    ++updates;
  }
  return {informed.round(), updates, informed.empty()};
}
