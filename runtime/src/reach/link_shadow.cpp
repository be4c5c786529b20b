#include "reach/link_shadow.hpp"

#include <sys/mman.h>

#include <cerrno>
#include <svs/detail/value_set.hpp>
#include <svs/link.hpp>

namespace svs::detail {
namespace {

constexpr unsigned link_bits = 4;
constexpr unsigned leaf_bits = 22;
constexpr unsigned branch_bits = 35;
constexpr unsigned address_bits = 47;
static_assert(sizeof(link<object>) >= 1U << link_bits, "two links must not share an entry");

struct leaf {
  link_entry entries[1U << (leaf_bits - link_bits)];
};
struct branch {
  std::atomic<leaf*> leaves[1U << (branch_bits - leaf_bits)];
};
constinit std::atomic<branch*> branches[1U << (address_bits - branch_bits)];

template <class Entry, std::size_t Count>
Entry& entry_of(Entry (&table)[Count], word address, unsigned low_bits) {
  return table[(address >> low_bits) % Count];
}

// Mapped, so that only the pages in use take memory, and the program's own objects stay together.
template <class Table>
Table* table_in(std::atomic<Table*>& place) {
  Table* known = place.load(std::memory_order_acquire);
  if (known != nullptr) return known;
  const int saved_errno = errno;
  void* fresh = mmap(nullptr, sizeof(Table), PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  errno = saved_errno;
  if (fresh == MAP_FAILED) return nullptr;
  if (place.compare_exchange_strong(known, static_cast<Table*>(fresh))) {
    return static_cast<Table*>(fresh);
  }
  munmap(fresh, sizeof(Table));
  return known;
}

}  // namespace

bool is_shadowed(word address) { return address >= lowest_address && address >> address_bits == 0; }

link_entry* find_link_entry(word address) {
  if (!is_shadowed(address)) return nullptr;
  branch* upper = entry_of(branches, address, branch_bits).load(std::memory_order_acquire);
  if (upper == nullptr) return nullptr;
  leaf* lower = entry_of(upper->leaves, address, leaf_bits).load(std::memory_order_acquire);
  return lower == nullptr ? nullptr : &entry_of(lower->entries, address, link_bits);
}

link_entry* make_link_entry(word address) {
  if (link_entry* known = find_link_entry(address)) [[likely]] {
    return known;
  }
  if (!is_shadowed(address)) return nullptr;
  branch* upper = table_in(entry_of(branches, address, branch_bits));
  leaf* lower = upper == nullptr ? nullptr : table_in(entry_of(upper->leaves, address, leaf_bits));
  return lower == nullptr ? nullptr : &entry_of(lower->entries, address, link_bits);
}

}  // namespace svs::detail
