#include <algorithm>
#include <bitset>
#include <svs/detail/footprint.hpp>

namespace svs::detail {

// Says quickly that a task with many accesses has not written some bytes: a bit for each hashed
// word of its small writes, and the hull of its large ones.
class footprint::write_filter {
 public:
  void clear() {
    words_.reset();
    large_ = {~word{0}, 0, 0, mode::write};
  }

  void add(const access& bytes) {
    if (!modifies(bytes.how)) return;
    if (is_large(bytes)) {
      large_.begin = std::min(large_.begin, bytes.begin);
      large_.end = std::max(large_.end, bytes.end);
      return;
    }
    for (word at = bytes.begin / 8; at * 8 < bytes.end; ++at) words_[bit(at)] = true;
  }

  [[nodiscard]] bool may_overlap(const access& bytes) const {
    if (is_large(bytes) || overlap(large_, bytes)) return true;
    for (word at = bytes.begin / 8; at * 8 < bytes.end; ++at) {
      if (words_[bit(at)]) return true;
    }
    return false;
  }

 private:
  static constexpr int index_bits = 16;

  static bool is_large(const access& bytes) { return bytes.end - bytes.begin > 256; }
  static std::size_t bit(word index) { return (index * 0x9E3779B97F4A7C15) >> (64 - index_bits); }

  std::bitset<std::size_t{1} << index_bits> words_;
  access large_{};
};

footprint::~footprint() {
  delete[] accesses_;
  delete filter_;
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

bool footprint::wrote(const access& load) {
  const auto hides = [&](const access& own) { return modifies(own.how) && overlap(own, load); };
  constexpr std::size_t short_scan = 32;
  const std::size_t count = size_ - task_begin_;
  if (count <= short_scan) return std::any_of(task_begin(), task_end(), hides);

  if (filter_ == nullptr) filter_ = new write_filter;
  if (filtered_ == 0) filter_->clear();
  // The last access may still be extended, so it stays out of the filter.
  for (; filtered_ + 1 < count; ++filtered_) filter_->add(task_begin()[filtered_]);
  if (!filter_->may_overlap(load)) return hides(task_begin()[count - 1]);
  // Charged as steps, which keeps a long walk from turning quadratic.
  steps_ += count / short_scan;
  return steps_ >= max_steps || std::any_of(task_begin(), task_end(), hides);
}

inspection footprint::check_load(slot_index slot, word begin, word size) {
  if (!wants(slot)) return inspection::complete;
  return wrote({begin, begin + size, slot, mode::read}) ? inspection::alone
                                                        : check_gate(begin, size);
}

}  // namespace svs::detail
