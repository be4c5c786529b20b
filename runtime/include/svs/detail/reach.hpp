// What an inspector calls in place of a walk along svs::links.
#pragma once

#include <cstdint>
#include <svs/detail/footprint.hpp>

namespace svs::detail {

// The links that a task may follow out of an object, by their offsets from its address.
struct link_route {
  const std::int64_t* offsets;  // ascending
  word count;
  word object_size;  // no two objects lie closer than this
};

// The bytes [begin, end) of each object, from its address. May be empty.
struct object_bytes {
  slot_index slot;
  std::int64_t begin;
  std::int64_t end;
};

enum class reach_start : bool { object, link };

// Adds these bytes of every object that `route` leads to from `start`. With `gated`, other tasks
// may assign the links. It touches none of the program's memory, so `start` may be any number.
SVS_DETAIL_API inspection add_reached(footprint& out, word start, reach_start kind,
                                      const link_route& route, object_bytes read,
                                      object_bytes written, bool gated);

// Whether a walk that has come to so many objects should give way to add_reached().
SVS_DETAIL_API bool is_long_walk(word objects);

// Starts the recording of links. It has no effect once a link has been made without it.
SVS_DETAIL_API void watch_links();

}  // namespace svs::detail
