// The doubly recursive Fibonacci function with a task at every level and no cut-off: nearly all of
// its time is the cost of a spawn.
#pragma once

long fibonacci(int n);
