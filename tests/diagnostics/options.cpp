#include <svs/keywords.hpp>

void hidden();

void f(unsigned& hash) {
  task hidden();
  task for (unsigned i = 0; i < 9; ++i) hash = hash * 31 + i;
}

//$ -fno-caret-diagnostics -Werror -w
//$ -fno-caret-diagnostics -Wno-svs -Wsvs-serialized
//> options.cpp:6:3: warning: task runs alone: it calls 'hidden', whose body cannot be seen [-Wsvs-serialized]
//> options.cpp:6:8: note: 'hidden' is called here
//> options.cpp:6:3: note: define the function in a header, or state what the call uses with 'touches (...)'
//$ -fno-caret-diagnostics -Wno-error=svs-serialized -Werror
//> options.cpp:6:3: warning: task runs alone: it calls 'hidden', whose body cannot be seen [-Wsvs-serialized]
//> options.cpp:6:8: note: 'hidden' is called here
//> options.cpp:6:3: note: define the function in a header, or state what the call uses with 'touches (...)'
//> options.cpp:7:3: error: loop cannot gain from threads: every iteration writes 'hash' [-Wsvs-no-gain]
//> options.cpp:7:46: note: 'hash' is written here
//> options.cpp:7:3: note: declare it inside the loop, give each iteration its own element, or collect the results with an svs::reducer or an svs::channel
//> exit status 1
//$ -fno-caret-diagnostics -Wno-svs -Werror=svs-serialized
//> options.cpp:6:3: error: task runs alone: it calls 'hidden', whose body cannot be seen [-Wsvs-serialized]
//> options.cpp:6:8: note: 'hidden' is called here
//> options.cpp:6:3: note: define the function in a header, or state what the call uses with 'touches (...)'
//> exit status 1
