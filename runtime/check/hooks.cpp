// The functions that -fsanitize=thread makes a compiler call, and the allocator's. The linker's
// --wrap sends the program's calls of the memory functions and of static locals' guards here too.
#include "hooks.hpp"

#include <malloc.h>

#include <cerrno>

#include "shadow.hpp"

using namespace svs::detail::checked;
using svs::detail::word;

namespace {

[[gnu::always_inline]] inline void note(const volatile void* address, word size, bool is_write) {
  if (known.frame == 0 || size == 0) return;
  const auto begin = reinterpret_cast<word>(address);
  const word end = begin + size;
  const auto code = reinterpret_cast<word>(__builtin_return_address(0));
  const shortcuts::grant& grant = known.grant_of(code, is_write);
  if (grant.bytes.holds(begin, end) && grant.epoch == known.epoch) return;
  const extent own_stack{reinterpret_cast<word>(__builtin_dwarf_cfa()), known.frame};
  if (own_stack.holds(begin, end) || suspended != 0) return;
  if (known.lines == nullptr || !known.lines->surely_allows(begin, size, is_write))
    on_access(begin, end, is_write, code);
}

void* allocated(void* block) {
  if (block != nullptr && is_watching())
    on_allocation(reinterpret_cast<word>(block), malloc_usable_size(block));
  return block;
}

void releasing(void* block) {
  if (block != nullptr && is_watching())
    on_release(reinterpret_cast<word>(block), malloc_usable_size(block));
}

}  // namespace

#define SVS_ACCESS_HOOKS(size)                                          \
  void __tsan_read##size(void* at) { note(at, size, false); }           \
  void __tsan_write##size(void* at) { note(at, size, true); }           \
  void __tsan_unaligned_read##size(void* at) { note(at, size, false); } \
  void __tsan_unaligned_write##size(void* at) { note(at, size, true); }

// A task that uses an atomic runs alone, so these need only do their work.
#define SVS_UPDATE_HOOK(bits, type, name, builtin)                        \
  type __tsan_atomic##bits##_##name(volatile type* at, type value, int) { \
    return builtin(at, value, __ATOMIC_SEQ_CST);                          \
  }

#define SVS_ATOMIC_HOOKS(bits, type)                                                              \
  type __tsan_atomic##bits##_load(const volatile type* at, int) {                                 \
    return __atomic_load_n(at, __ATOMIC_SEQ_CST);                                                 \
  }                                                                                               \
  void __tsan_atomic##bits##_store(volatile type* at, type value, int) {                          \
    __atomic_store_n(at, value, __ATOMIC_SEQ_CST);                                                \
  }                                                                                               \
  SVS_UPDATE_HOOK(bits, type, exchange, __atomic_exchange_n)                                      \
  SVS_UPDATE_HOOK(bits, type, fetch_add, __atomic_fetch_add)                                      \
  SVS_UPDATE_HOOK(bits, type, fetch_sub, __atomic_fetch_sub)                                      \
  SVS_UPDATE_HOOK(bits, type, fetch_and, __atomic_fetch_and)                                      \
  SVS_UPDATE_HOOK(bits, type, fetch_or, __atomic_fetch_or)                                        \
  SVS_UPDATE_HOOK(bits, type, fetch_xor, __atomic_fetch_xor)                                      \
  SVS_UPDATE_HOOK(bits, type, fetch_nand, __atomic_fetch_nand)                                    \
  int __tsan_atomic##bits##_compare_exchange_strong(volatile type* at, type* seen, type value,    \
                                                    int, int) {                                   \
    return __atomic_compare_exchange_n(at, seen, value, false, __ATOMIC_SEQ_CST,                  \
                                       __ATOMIC_SEQ_CST);                                         \
  }                                                                                               \
  int __tsan_atomic##bits##_compare_exchange_weak(volatile type* at, type* seen, type value, int, \
                                                  int) {                                          \
    return __tsan_atomic##bits##_compare_exchange_strong(at, seen, value, 0, 0);                  \
  }                                                                                               \
  type __tsan_atomic##bits##_compare_exchange_val(volatile type* at, type seen, type value, int,  \
                                                  int) {                                          \
    __tsan_atomic##bits##_compare_exchange_strong(at, &seen, value, 0, 0);                        \
    return seen;                                                                                  \
  }

#define SVS_COPY_HOOK(name, real)                            \
  void* name(void* to, const void* from, std::size_t size) { \
    note(from, size, false);                                 \
    note(to, size, true);                                    \
    return real(to, from, size);                             \
  }

#define SVS_FILL_HOOK(name)                           \
  void* name(void* to, int value, std::size_t size) { \
    note(to, size, true);                             \
    return __real_memset(to, value, size);            \
  }

extern "C" {

void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* block, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* block);
void* __real_memmove(void* to, const void* from, std::size_t size);
void* __real_memset(void* to, int value, std::size_t size);
int __real___cxa_guard_acquire(void* guard);
void __real___cxa_guard_release(void* guard);
void __real___cxa_guard_abort(void* guard);

void __tsan_init() {}
void __tsan_func_entry(void* /*caller*/) {}
void __tsan_func_exit() {}
void __tsan_read_range(void* at, std::size_t size) { note(at, size, false); }
void __tsan_write_range(void* at, std::size_t size) { note(at, size, true); }
void __tsan_vptr_read(void** at) { note(at, sizeof *at, false); }
void __tsan_vptr_update(void** at, void* table) { note(at, sizeof *at, *at != table); }
void __tsan_atomic_thread_fence(int /*order*/) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
void __tsan_atomic_signal_fence(int /*order*/) { __atomic_signal_fence(__ATOMIC_SEQ_CST); }

SVS_ACCESS_HOOKS(1)
SVS_ACCESS_HOOKS(2)
SVS_ACCESS_HOOKS(4)
SVS_ACCESS_HOOKS(8)
SVS_ACCESS_HOOKS(16)
SVS_ATOMIC_HOOKS(8, std::uint8_t)
SVS_ATOMIC_HOOKS(16, std::uint16_t)
SVS_ATOMIC_HOOKS(32, std::uint32_t)
SVS_ATOMIC_HOOKS(64, std::uint64_t)
SVS_COPY_HOOK(__tsan_memcpy, __real_memmove)
SVS_COPY_HOOK(__tsan_memmove, __real_memmove)
SVS_COPY_HOOK(__wrap_memcpy, __real_memmove)
SVS_COPY_HOOK(__wrap_memmove, __real_memmove)
SVS_FILL_HOOK(__tsan_memset)
SVS_FILL_HOOK(__wrap_memset)

int __wrap___cxa_guard_acquire(void* guard) {
  const int initialises = __real___cxa_guard_acquire(guard);
  suspended += initialises != 0 ? 1 : 0;
  return initialises;
}

void __wrap___cxa_guard_release(void* guard) {
  --suspended;
  __real___cxa_guard_release(guard);
}

void __wrap___cxa_guard_abort(void* guard) {
  --suspended;
  __real___cxa_guard_abort(guard);
}

void* malloc(std::size_t size) noexcept { return allocated(__libc_malloc(size)); }
void* calloc(std::size_t count, std::size_t size) noexcept {
  return allocated(__libc_calloc(count, size));
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return allocated(__libc_memalign(alignment, size));
}

int posix_memalign(void** block, std::size_t alignment, std::size_t size) noexcept {
  *block = aligned_alloc(alignment, size);
  return *block != nullptr ? 0 : ENOMEM;
}

void* realloc(void* block, std::size_t size) noexcept {
  releasing(block);
  return allocated(__libc_realloc(block, size));
}

void free(void* block) noexcept {
  releasing(block);
  __libc_free(block);
}

}  // extern "C"
