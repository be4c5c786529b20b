// What the data-graph samples share with their hand-written versions.
#pragma once

#include <cstdio>

namespace sample {

// How far a dynamic data-graph computation went.
struct progress {
  long rounds = 0;
  long updates = 0;
  bool settled = true;  // false if the limit on rounds left vertices active

  void print() const {
    std::printf("%ld rounds, %ld updates, %s\n", rounds, updates,
                settled ? "settled" : "not settled");
  }
};

}  // namespace sample
