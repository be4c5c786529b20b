// Explicit order between tasks.
#pragma once

namespace svs {

// Names a dependence: a task with `dependson (s)` starts after every earlier task with
// `completes (s)`. A stage holds no state; its address identifies it.
class stage {};

// Names a kind of `anyorder`: tasks with `anyorder_as (k)` reorder among themselves, and keep their
// order against every other kind. Its address identifies it.
class kind {};

// Waits for the outstanding tasks of the calling function. The translator inserts the wait, so the
// function itself has nothing to do.
inline void sync() {}

}  // namespace svs
