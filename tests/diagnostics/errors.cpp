#include <svs/keywords.hpp>

int jumps_out(int* a, int n) {
  task for (int i = 0; i < n; ++i) if (a[i] == 0) break;
  task for (int i = 0; i < n; ++i) if (a[i] == 0) return i;
  task for (int i = 0; i < n; ++i) if (a[i] == 0) goto done;
  for (int i = 0; i < n; ++i) task { if (a[i] == 0) continue; }
done:
  return -1;
}

void jumps_that_stay_inside(int* a, int n) {
  task for (int i = 0; i < n; ++i) {
    if (a[i] == 0) continue;
    while (a[i] > 9) if (--a[i] % 7 == 0) break;
    switch (a[i]) { case 1: break; default: goto last; }
    a[i] = [&] { return a[i] + 1; }();
  last:
    ++a[i];
  }
}

void jumps_in(int& x) {
  if (x > 0) goto inside;
  task { ++x; inside: ++x; }
  switch (x) { case 0: task { ++x; case 1: ++x; } }
}

void clauses(int* a, int (&fixed)[4], svs::worklist<int>& items) {
  anyorder ++a[0];
  task anyorder for (int i : fixed) ++a[i];
  task for (int i : fixed) orderedby (i) ++a[i];
  task for (int i : items) stablesource ++a[i];
  task for (int i : items) safeif (i > 0) ++a[i];
  task for (int i : items) anyorder anyorder ++a[i];
  task for (int i : items) orderedby (i) anyorder ++a[i];
  task int declared = 1;
}

#define LEAVE_IF(condition) if (condition) return
void in_a_macro(int* a) {
  task { LEAVE_IF(a[0] == 0); }
}

//$ -fno-caret-diagnostics -w
//> errors.cpp:4:51: error: 'break' cannot leave a task
//> errors.cpp:4:3: note: the task starts here
//> errors.cpp:4:51: note: record the outcome in a variable, and act on it after the task
//> errors.cpp:5:51: error: 'return' cannot leave a task
//> errors.cpp:5:3: note: the task starts here
//> errors.cpp:5:51: note: record the outcome in a variable, and act on it after the task
//> errors.cpp:6:51: error: 'goto' cannot leave a task
//> errors.cpp:6:3: note: the task starts here
//> errors.cpp:6:51: note: record the outcome in a variable, and act on it after the task
//> errors.cpp:7:53: error: 'continue' cannot leave a task
//> errors.cpp:7:31: note: the task starts here
//> errors.cpp:7:53: note: record the outcome in a variable, and act on it after the task
//> errors.cpp:24:14: error: 'goto' cannot enter a task
//> errors.cpp:25:3: note: the task starts here
//> errors.cpp:24:14: note: put the label before the 'task' keyword
//> errors.cpp:26:36: error: 'case' cannot enter a task
//> errors.cpp:26:24: note: the task starts here
//> errors.cpp:26:36: note: put the label before the 'task' keyword
//> errors.cpp:30:3: error: 'anyorder' does not belong to a task
//> errors.cpp:30:3: note: a clause follows 'task', or the head of a 'task for' loop
//> errors.cpp:31:8: error: 'anyorder' cannot stand before the head of a loop
//> errors.cpp:31:8: note: move it after the head; to make the whole loop one task, put braces around it
//> errors.cpp:32:28: error: 'orderedby' needs a loop over an svs::worklist
//> errors.cpp:32:28: note: build a worklist from the items, and loop over that
//> errors.cpp:33:28: error: 'stablesource' needs an 'orderedby' clause
//> errors.cpp:33:28: note: it is a promise about the order of keys, so give the keys or remove it
//> errors.cpp:34:28: error: 'safeif' needs an 'orderedby' clause
//> errors.cpp:34:28: note: it is a promise about the order of keys, so give the keys or remove it
//> errors.cpp:35:37: error: 'anyorder' is given twice for one task
//> errors.cpp:35:28: note: it is first given here
//> errors.cpp:35:37: note: remove one, or merge the two
//> errors.cpp:36:42: error: 'anyorder' cannot be combined with 'orderedby'
//> errors.cpp:36:28: note: 'orderedby' is given here
//> errors.cpp:36:42: note: keep one of the two
//> errors.cpp:37:3: error: a declaration cannot be a task
//> errors.cpp:37:3: note: declare the variable first, and assign to it in the task
//> errors.cpp:42:10: error: 'return' cannot leave a task
//> errors.cpp:42:3: note: the task starts here
//> errors.cpp:42:10: note: record the outcome in a variable, and act on it after the task
//> exit status 1
