#include "common/sorted_queue.hpp"
#include "denoise.hpp"

sample::progress denoise(restoration& picture, long most_rounds) {
  return sample::run_sorted_queue(picture.pixels(), most_rounds, [&](int v, auto activate) {
    update_pixel(picture, v, activate);
  });
}
