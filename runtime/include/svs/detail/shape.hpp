// What an object owns, as the compiler describes it to the runtime.
#pragma once

#include <svs/detail/footprint.hpp>

namespace svs::detail {

// The layouts are libstdc++'s, which its ABI fixes. The compiler emits a kind only where the
// type's name and size match.
enum class owner_kind : std::uint8_t {
  array,
  vector,
  bit_vector,
  string,
  deque,
  list,
  tree,
  hash_table,
  unique_pointer,
};

// One member of an object that owns memory. A type's shape is a list of these.
struct owner {
  owner_kind kind;
  word offset;
  word element_size;
  word extent;         // an array's length, or where a node holds its element
  const owner* inner;  // the shape of an element
  const owner* next;
};

// How far a walk may trust the pointers that it follows.
enum class trust : std::uint8_t {
  fully,         // tasks at most grow the containers, and new memory conflicts with nothing
  after_gate,    // another task may give them a different buffer
  after_checks,  // so may this task
};

// Adds `count` objects of `size` bytes, and all that they own.
SVS_DETAIL_API inspection add_owned(footprint& out, slot_index slot, mode how, word first,
                                    word size, word count, const owner* shape, trust level);

// Adds a read of a null-terminated string.
SVS_DETAIL_API inspection add_c_string(footprint& out, slot_index slot, word first, trust level);

// The neighbours of a node of a std::map or std::set.
SVS_DETAIL_API word tree_next(word node);
SVS_DETAIL_API word tree_previous(word node);

}  // namespace svs::detail
