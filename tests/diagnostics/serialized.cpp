#include <atomic>
#include <functional>
#include <vector>

#include "library.hpp"
#include <svs/keywords.hpp>

int outer(int x) { return inner(x) + 1; }

void calls(int* a, int n, int (*pointer)(int), const std::function<int(int)>& wrapped, Shape& shape) {
  task for (int i = 0; i < n; ++i) a[i] = outer(i);
  task for (int i = 0; i < n; ++i) if (a[i] < 0) a[i] = hidden(i);
  task for (int i = 0; i < n; ++i) a[i] = pointer(i);
  task for (int i = 0; i < n; ++i) a[i] = wrapped(i);
  task for (int i = 0; i < n; ++i) a[i] = shape.area();
  task a[0] = hidden(0);
}

thread_local int scale = 1;

void objects(int* a, int n, volatile int& port, std::atomic<int>& count, svs::reducer<int>& sum) {
  task for (int i = 0; i < n; ++i) asm volatile("nop" ::: "memory");
  task for (int i = 0; i < n; ++i) a[i] = port;
  task for (int i = 0; i < n; ++i) a[i] = ++count;
  task for (int i = 0; i < n; ++i) a[i] *= scale;
  task for (int i = 0; i < n; ++i) { sum.add(i); a[i] = sum.value(); }
  task for (int i = 0; i < n; ++i) a[i++] = 0;
}

void addresses(int** cells, int n) {
  task for (int i = 0; i < n; ++i) {
    std::vector<int*> found;
    for (int k = 0; k <= i; ++k) found.push_back(cells[k]);
    *found[found.size() / 2] = i;
  }
}

template <class T>
void fill(T* a, int n) {
  task for (int i = 0; i < n; ++i) a[i] = hidden(i);
}
template void fill(int*, int);
template void fill(long*, int);

template <int (*Place)(int)>
void mark(int* a, int n) {
  task for (int i = 0; i < n; ++i) a[Place(i)] = i;
}
int same(int i) { return i; }
int half(int i) { return i / 2; }
int variadic(int x, ...) { __builtin_va_list rest; __builtin_va_start(rest, x); __builtin_va_end(rest); return x; }
template <int N>
unsigned mix(unsigned x) { if constexpr (N > 0) x = mix<N - 1>(mix<N - 1>(x)); return x * x + 1; }

void limits(int* a, int n) {
  mark<same>(a, n);
  mark<half>(a, n);
  task for (int i = 0; i < n; ++i) a[i] = variadic(i, 0);
  task for (int i = 0; i < n; ++i) a[i] = mix<14>(i);
}

int defined_later(int x);

void no_warnings(int* a, int n) {
  task for (int i = 0; i < n; ++i) touches (svs::writes(a[i])) a[i] = hidden(i);
  task for (int i = 0; i < n; ++i) a[i] = defined_later(i);
  const auto known = [](int x) { return x * x; };
  task for (int i = 0; i < n; ++i) a[i] = known(i);
}

int defined_later(int x) { return x + 1; }

//$ -fno-caret-diagnostics
//> serialized.cpp:11:3: warning: task runs alone: it calls 'hidden', whose body cannot be seen [-Wsvs-serialized]
//> serialized.cpp:11:43: note: in the call to 'outer'
//> serialized.cpp:8:27: note: in the call to 'inner'
//> ./library.hpp:5:34: note: 'hidden' is called here
//> serialized.cpp:11:3: note: define the function in a header, or state what the call uses with 'touches (...)'
//> serialized.cpp:12:3: warning: task runs alone on some paths: it calls 'hidden', whose body cannot be seen [-Wsvs-serialized]
//> serialized.cpp:12:57: note: 'hidden' is called here
//> serialized.cpp:12:3: note: define the function in a header, or state what the call uses with 'touches (...)'
//> serialized.cpp:13:3: warning: task runs alone: it calls through a function pointer or std::function [-Wsvs-serialized]
//> serialized.cpp:13:43: note: the indirect call is here
//> serialized.cpp:13:3: note: pass the function as a template argument, or state what the call uses with 'touches (...)'
//> serialized.cpp:14:3: warning: task runs alone: it calls through a function pointer or std::function [-Wsvs-serialized]
//> serialized.cpp:14:43: note: the indirect call is here
//> serialized.cpp:14:3: note: pass the function as a template argument, or state what the call uses with 'touches (...)'
//> serialized.cpp:15:3: warning: task runs alone: it makes a virtual call whose overriders are not known [-Wsvs-serialized]
//> serialized.cpp:15:49: note: the virtual call is here
//> serialized.cpp:15:3: note: define the overriders where this file can see them, or state what the call uses with 'touches (...)'
//> serialized.cpp:16:3: warning: task runs alone: it calls 'hidden', whose body cannot be seen [-Wsvs-serialized]
//> serialized.cpp:16:15: note: 'hidden' is called here
//> serialized.cpp:16:3: note: define the function in a header, or state what the call uses with 'touches (...)'
//> serialized.cpp:22:3: warning: task runs alone: it holds inline assembly [-Wsvs-serialized]
//> serialized.cpp:22:3: note: state what the statement uses with 'touches (...)'
//> serialized.cpp:23:3: warning: task runs alone: it uses a volatile or atomic object [-Wsvs-serialized]
//> serialized.cpp:23:43: note: the access is here
//> serialized.cpp:23:3: note: tasks need no atomics or locks; use a plain variable, or an svs::reducer
//> serialized.cpp:24:3: warning: task runs alone: it uses a volatile or atomic object [-Wsvs-serialized]
//> serialized.cpp:24:43: note: the access is here
//> serialized.cpp:24:3: note: tasks need no atomics or locks; use a plain variable, or an svs::reducer
//> serialized.cpp:25:3: warning: task runs alone: it uses the thread-local variable 'scale' [-Wsvs-serialized]
//> serialized.cpp:25:44: note: 'scale' is used here
//> serialized.cpp:25:3: note: declare the variable inside the task, or make it an ordinary variable
//> serialized.cpp:26:3: warning: task runs alone: the loop both adds to 'sum' and looks at it [-Wsvs-serialized]
//> serialized.cpp:26:61: note: 'sum' is looked at here
//> serialized.cpp:26:3: note: look at it before or after the loop
//> serialized.cpp:27:3: warning: task runs alone: its iterations cannot be listed before they run [-Wsvs-serialized]
//> serialized.cpp:27:39: note: the loop's course is changed here
//> serialized.cpp:27:3: note: change the counter only in the loop's head, and do nothing else there
//> serialized.cpp:31:3: warning: task runs alone: the address of '*found[found.size() / 2]' is not known before it runs [-Wsvs-serialized]
//> serialized.cpp:34:30: note: the access is here
//> serialized.cpp:31:3: note: index a std::vector, which bounds the address, or state the range with 'touches (...)'
//> serialized.cpp:40:3: warning: task runs alone: it calls 'hidden', whose body cannot be seen [-Wsvs-serialized]
//> serialized.cpp:40:3: note: in the instantiation 'fill<int>'
//> serialized.cpp:40:43: note: 'hidden' is called here
//> serialized.cpp:40:3: note: define the function in a header, or state what the call uses with 'touches (...)'
//> serialized.cpp:47:3: warning: task runs alone: its instantiations need different plans and cannot be told apart [-Wsvs-serialized]
//> serialized.cpp:47:3: note: in the instantiation 'mark<&same>'
//> serialized.cpp:47:3: note: let them differ in a template argument that is a type or an integer
//> serialized.cpp:58:3: warning: task runs alone: it uses a C-style variadic function, which cannot be analyzed [-Wsvs-serialized]
//> serialized.cpp:58:43: note: the use is here
//> serialized.cpp:58:3: note: move that out of the task
//> serialized.cpp:59:3: warning: task runs alone: its analysis passed the limit on the size and depth of a task's calls [-Wsvs-serialized]
//> serialized.cpp:59:43: note: in the call to 'mix<14>'
//> serialized.cpp:53:53: note: the analysis stopped here
//> serialized.cpp:59:3: note: state what its largest calls use with 'touches (...)'
