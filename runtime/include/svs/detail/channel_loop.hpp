// The entry point for `task for` over a channel: the items that have arrived run as one list, and
// then the loop fetches more, from its own tasks or from a producer that is still running.
#pragma once

#include <cstddef>
#include <svs/channel.hpp>
#include <svs/detail/item_loop.hpp>

namespace svs::detail {

struct channel_access {
  template <class T, class Body>
  static void drain(item_loop& loop, channel<T>& source, const Body& body) {
    // Also on an exception: the items up to the one that threw are gone, and the rest stay.
    struct progress {
      item_loop& loop;
      channel<T>& source;
      ~progress() {
        source.taken_ += loop.reached();
        if (source.taken_ < source.leaving_.size()) ++source.taken_;
      }
    };
    while (source.refill()) {
      std::optional<T>* const items = source.leaving_.data() + source.taken_;
      const progress taken{loop, source};
      loop.run(
          source.leaving_.size() - source.taken_,
          [items](std::size_t k) -> T& { return *items[k]; }, body);
    }
  }
};

template <class T, class Body>
void channel_loop(site& where, environment variables, channel<T>& source, const Body& body) {
  item_loop loop(where, variables);
  loop.outline_with({});
  channel_access::drain(loop, source, body);
}

template <class T, class Body>
void channel_loop(site& where, environment variables, channel<T>&& source, const Body& body) {
  channel_loop(where, variables, source, body);
}

}  // namespace svs::detail
