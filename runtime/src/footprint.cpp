#include <algorithm>
#include <svs/detail/footprint.hpp>

#include "dataflow/compaction.hpp"
#include "signature.hpp"

namespace svs::detail {

footprint::~footprint() {
  delete[] accesses_;
  delete own_writes_;
}

void footprint::grow() {
  const std::size_t capacity = std::max<std::size_t>(64, capacity_ * 2);
  auto* larger = new access[capacity];
  std::copy_n(accesses_, size_, larger);
  delete[] accesses_;
  accesses_ = larger;
  capacity_ = capacity;
}

void footprint::add(slot_index slot, mode how, const rows& bytes) {
  if (bytes.count == 0 || !wants(slot)) return;
  // Many rows that share cache lines gain nothing from being told apart, and very many cost more
  // to compare than the task does to run.
  constexpr word few_rows = 16;
  constexpr word most_rows = 4096;
  constexpr word narrow_stride = 64;
  const bool dense = bytes.stride <= bytes.size || bytes.count > most_rows ||
                     (bytes.count > few_rows && bytes.stride <= narrow_stride);
  if (dense) return add(slot, how, bytes.begin, bytes.end() - bytes.begin);
  for (word row = 0; row < bytes.count; ++row) {
    add(slot, how, bytes.begin + row * bytes.stride, bytes.size);
  }
}

void footprint::compact_task() {
  size_ = task_begin_ + dataflow::compact({accesses_ + task_begin_, accesses_ + size_}, false);
}

bool footprint::wrote(const access& load) {
  const auto hides = [&](const access& own) { return modifies(own.how) && overlap(own, load); };
  constexpr std::size_t short_scan = 32;
  const std::size_t count = size_ - task_begin_;
  if (count <= short_scan) return std::any_of(task_begin(), task_end(), hides);

  if (own_writes_ == nullptr) own_writes_ = new signature;
  if (filtered_ == 0) own_writes_->clear();
  // The last access may still be extended, so it stays out of the signature.
  own_writes_->add_writes({task_begin() + filtered_, task_end() - 1});
  filtered_ = count - 1;
  return hides(task_end()[-1]) ||
         (load.begin != load.end && own_writes_->conflicts(load.begin, load.end, false));
}

inspection footprint::check_load(slot_index slot, word begin, word size) {
  if (!wants(slot)) return inspection::complete;
  return wrote({begin, begin + size, slot, mode::read}) ? inspection::alone
                                                        : check_gate(begin, size);
}

}  // namespace svs::detail
