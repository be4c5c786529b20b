// Unloads a library while the pool's helpers still linger in the runtime that it brought along.
#include <dlfcn.h>
#include <unistd.h>

#include <cstdio>

int main(int argc, char** argv) {
  for (int round = 0; round < 5; ++round) {
    void* library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : nullptr;
    if (library == nullptr) {
      std::fprintf(stderr, "cannot load the library: %s\n", argc == 2 ? dlerror() : "none named");
      return 1;
    }
    if (!reinterpret_cast<bool (*)()>(dlsym(library, "run_plugin"))()) return 1;
    dlclose(library);
    usleep(2000);
  }
}
