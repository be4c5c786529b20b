// The entry point of `task for (auto v : frontier)`.
#pragma once

#include <svs/detail/site.hpp>
#include <svs/detail/task_body.hpp>
#include <svs/frontier.hpp>

namespace svs::detail {

struct frontier_access {
  static frontier_state& state_of(frontier& active) { return active.state_; }
};

// A loop's body with its type erased. The vertices are a stretch of one of the frontier's bags.
struct frontier_body {
  enum class company : bool { alone, beside_others };

  // Moves `next` past each vertex as its update starts, and tells `state` unless that is null.
  using runner = void (*)(const void* body, frontier_state* state, const int*& next, const int* end,
                          company how);

  const void* body;
  runner run;
};

SVS_DETAIL_API void run_frontier(site& where, environment variables, frontier_state& state,
                                 frontier_body body);

template <class Body>
void frontier_loop(site& where, environment variables, frontier& active, const Body& body) {
  const auto run = [](const void* erased, frontier_state* state, const int*& next, const int* end,
                      frontier_body::company how) {
    const auto each_vertex = [&](auto& update) {
      for (const int* v = next; v != end; ++v) {
        next = v + 1;
        if (state != nullptr) state->start(*v);
        update(*v);
      }
    };
    const Body& typed = *static_cast<const Body*>(erased);
    if constexpr (Body::reduces) {
      if (how == frontier_body::company::beside_others) return typed.batch(each_vertex);
    }
    typed.direct(each_vertex);
  };
  run_frontier(where, variables, frontier_access::state_of(active), {&body, run});
}

}  // namespace svs::detail
