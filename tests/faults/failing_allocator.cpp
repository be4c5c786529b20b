#include "failing_allocator.hpp"

#include <atomic>
#include <climits>
#include <cstddef>
#include <cstdlib>
#include <new>

namespace {

constinit std::atomic<long> allocations_left{LONG_MAX};
constinit std::atomic<Shortage> kind{Shortage::passes};

}  // namespace

void fail_allocations_after(long allowed, Shortage shortage) {
  kind = shortage;
  allocations_left = allowed;
}

bool stop_failing_allocations() { return allocations_left.exchange(LONG_MAX) < 0; }

#if !defined(SANITIZED)
void* operator new(std::size_t size, std::align_val_t alignment) {
  const long left = allocations_left--;
  void* memory = nullptr;
  if (left == 0 || (left < 0 && kind == Shortage::lasts) ||
      posix_memalign(&memory, static_cast<std::size_t>(alignment), size) != 0) {
    throw std::bad_alloc();
  }
  return memory;
}

void* operator new(std::size_t size) {
  return operator new(size, std::align_val_t{alignof(std::max_align_t)});
}

void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
#endif
