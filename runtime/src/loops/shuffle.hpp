// Unlikely orders, for SVS_HOSTILE.
#pragma once

#include <span>
#include <utility>

#include "settings.hpp"

namespace svs::detail {

template <class T>
void hostile_shuffle(std::span<T> items) {
  for (std::size_t size = items.size(); size > 1; --size) {
    std::swap(items[size - 1], items[hostile_below(size)]);
  }
}

}  // namespace svs::detail
