// Tests, exactly and in parallel, that the updates of a set of vertices do not conflict.
#pragma once

#include <span>
#include <svs/detail/graph_rows.hpp>
#include <svs/detail/site.hpp>
#include <vector>

#include "observe.hpp"

namespace svs::detail {

struct byte_range {
  word begin;
  word end;
};

// How to take the footprints of a frontier loop's updates.
struct update_inspection {
  const list_places* lists = nullptr;
  inspector inspect = nullptr;
  environment variables = nullptr;
  slot_mask ignored = 0;
  slot_mask read_only = 0;  // slots known to write nothing
  // All that the loop can write, if the inspector's loads have to be checked against it.
  std::vector<byte_range> writable;
  std::vector<access> head;  // the loop's own accesses

  void prepare(footprint& out, slot_mask also_ignored = 0) const;
  // Replaces the contents of `out`.
  [[nodiscard]] bool take(const int& v, std::span<const int> among, footprint& out) const;
};

// False if two of the updates conflict, if one conflicts with the loop's head, or if some footprint
// is unknown, unsteady or too wide to test.
bool updates_are_apart(const update_inspection& how, std::span<const int> vertices,
                       observe::run& watch);

}  // namespace svs::detail
