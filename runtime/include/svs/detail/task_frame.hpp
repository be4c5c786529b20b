// What the library types ask of the statement task that runs them. `current_frame` is null in
// the sequential build, so none of this needs the runtime library.
#pragma once

#include <cstddef>
#include <svs/detail/journal.hpp>

namespace svs::detail {

struct version_type {
  void (*move_into)(void* object, void* value);
  void (*destroy)(void* value);
  std::size_t (*measure)(const void* value);
};

// One place for the value of a `versioned` object. The runtime does not know the value's type, so
// the first task to overwrite the version creates the value.
struct version {
  bool in_place = false;  // stands for the place that the object had before it was renamed
  void* value = nullptr;
  const version_type* type = nullptr;
  word overwritten_at = 0;  // the position of the latest task that did so
};

// Sends one task's uses of an object to a version. The list goes on with the enclosing tasks'.
struct renaming {
  word object;
  version* place;
  word position;
  const renaming* outer;
};

class task_frame {
 public:
  // Waits until a running producer has handed items to `channel`. False once none will come.
  virtual bool receive(const void* channel) = 0;

  const renaming* renamings = nullptr;

 protected:
  ~task_frame() = default;
};

}  // namespace svs::detail
