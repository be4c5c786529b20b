#include <svs/detail/inspect.hpp>

namespace svs::detail {
namespace {

// Exact for the rows of `many`; `one` counts as its hull.
bool meets(const rows& one, const rows& many) {
  if (one.end() <= many.begin || many.end() <= one.begin) return false;
  if (many.count == 1 || many.stride <= many.size || one.begin < many.begin) return true;
  const word into_row = (one.begin - many.begin) % many.stride;
  return into_row < many.size || into_row + (one.end() - one.begin) > many.stride;
}

}  // namespace

bool loads_hold(outline& out, slot_mask loaded) {
  for (const outline_access& load : out) {
    if ((loaded & slot_bit(load.slot)) == 0) continue;
    for (const outline_access& other : out) {
      if (other.how != mode::read && meets(load.bytes, other.bytes)) {
        out.give_up();
        return false;
      }
    }
  }
  return true;
}

void keep_apart(outline& out, slot_mask owners, word header) {
  const rows buffer = buffers_of({header, sizeof(word), 0, 1});
  for (const outline_access& each : out) {
    if ((owners & slot_bit(each.slot)) != 0 && meets(buffer, each.bytes)) return out.give_up();
  }
}

}  // namespace svs::detail
