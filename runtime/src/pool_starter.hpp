// Starting oneTBB takes milliseconds, which a program with one small loop should not pay, and a
// loop that is waiting for help should not spend. So a thread of its own does it.
#pragma once

namespace svs::detail {

// Calls `start` on a new thread after a short delay, unless the program has begun to exit by then.
// Exit waits for a call that is under way. Once only; false if no thread could be made.
bool start_in_background(void (*start)());

// In the child of a fork(), where that thread does not exist.
void forget_background_start();

}  // namespace svs::detail
