#include "denoise.hpp"

#include <svs/keywords.hpp>

sample::progress denoise(restoration& picture, long most_rounds) {
  svs::frontier unsettled(svs::csr_view(picture.first, picture.around));
  unsettled.limit_rounds(most_rounds);
  unsettled.activate_all();
  long updates = 0;
  // plan: inspected
  task for (const int v : unsettled) {
    update_pixel(picture, v, [&](int u) { unsettled.activate(u); });
    ++updates;
  }
  return {unsettled.round(), updates, unsettled.empty()};
}
