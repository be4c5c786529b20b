#include <algorithm>
#include <svs/detail/footprint.hpp>

namespace svs::detail {

footprint::~footprint() { delete[] accesses_; }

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

inspection footprint::check_load(slot_index slot, word begin, word size) {
  if (!wants(slot)) return inspection::complete;
  const access load{begin, begin + size, slot, mode::read};
  // The scan is charged as steps, which keeps a long walk from turning quadratic.
  steps_ += (size_ - task_begin_) / 16;
  if (steps_ >= max_steps) return inspection::alone;
  const bool written = std::any_of(task_begin(), task_end(), [&](const access& own) {
    return modifies(own.how) && overlap(own, load);
  });
  if (written) return inspection::alone;
  const bool allowed = gate_ == nullptr || gate_(gate_context_, load.begin, load.end);
  return allowed ? inspection::complete : inspection::stale;
}

}  // namespace svs::detail
