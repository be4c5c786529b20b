// A location is a range of bytes, so aliasing, overlap and casts need no special case.
#pragma once

#include <cstdint>

#define SVS_DETAIL_API __attribute__((visibility("default")))

namespace svs::detail {

// An address, or any integer of an inspector.
using word = std::uint64_t;

// Locations that are not memory lie above every address.
inline constexpr word hidden_state = word{1} << 62;           // output, rand(), the clock
inline constexpr word class_locations = hidden_state + 4096;  // "any object of this type"
inline constexpr word part_locations = word{1} << 61;         // plus a hash of object and part
inline constexpr word buffer_locations = word{1} << 60;  // plus the address of the owning vector

// Footprints of loop iterations hold `read` and `write` alone. Statement tasks use all modes.
enum class mode : std::uint8_t {
  read,
  write,
  accumulate,  // reducer::add, channel::send, worklist::push: deferred through the journal
  consume,     // draining a channel, which may start before earlier senders end
  overwrite,   // versioned::overwrite: a write, unless the executor renames the object
  read_part,   // on the whole object; the part itself is a `read` among `part_locations`
  write_part,  // likewise, with a `write`
  complete,    // on a stage; `anyorder` does not lift this order
  depend,
};

// Whether an access must wait for an earlier one that overlaps it.
constexpr bool conflicts(mode earlier, mode later) {
  if (earlier == mode::complete || earlier == mode::depend) {
    return later == mode::write || (earlier == mode::complete && later == mode::depend);
  }
  if (later == mode::complete || later == mode::depend) return earlier == mode::write;
  if (earlier == mode::accumulate && later == mode::consume) return false;
  const auto shares = [](mode a, mode b) {
    if (a == mode::read_part) return b == mode::read || b == a || b == mode::write_part;
    return a == b && (a == mode::read || a == mode::accumulate || a == mode::write_part);
  };
  return !shares(earlier, later) && !shares(later, earlier);
}

constexpr bool modifies(mode how) {
  return how != mode::read && how != mode::read_part && how != mode::complete &&
         how != mode::depend;
}

// Numbers the accessing expressions of a site; see site::slots.
using slot_index = std::uint16_t;

// One bit for each slot. The slots from 63 on have no bit, and are never left out.
using slot_mask = std::uint64_t;

[[gnu::always_inline]] constexpr slot_mask slot_bit(slot_index slot) {
  return slot < 63 ? slot_mask{1} << slot : 0;
}

struct access {
  word begin;
  word end;
  slot_index slot;
  mode how;
};

constexpr bool overlap(const access& a, const access& b) {
  return a.begin < b.end && b.begin < a.end;
}

}  // namespace svs::detail
