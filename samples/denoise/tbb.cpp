#include "common/vertex_locks.hpp"
#include "denoise.hpp"

sample::progress denoise(restoration& picture, long most_rounds) {
  return sample::run_with_locks(
      picture.pixels(), most_rounds, [&](int v) { return picture.neighbors(v); },
      [&](int v, auto activate) { update_pixel(picture, v, activate); });
}
