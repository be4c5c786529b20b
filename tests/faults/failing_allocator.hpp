// Makes `operator new` fail on demand. A sanitizer keeps its own, which never does.
#pragma once

enum class Shortage : bool { passes, lasts };

// After `allowed` more allocations one fails, or all do.
void fail_allocations_after(long allowed, Shortage shortage);
// Returns whether any has failed.
bool stop_failing_allocations();
