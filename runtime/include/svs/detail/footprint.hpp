// What an inspector writes to: the byte ranges that a task will read and write.
#pragma once

#include <cstddef>
#include <svs/detail/access.hpp>

// --svs-check would otherwise spend most of its time watching the inspectors' own bookkeeping.
#ifdef SVS_CHECK
#define SVS_DETAIL_UNWATCHED __attribute__((no_sanitize("thread")))
#else
#define SVS_DETAIL_UNWATCHED
#endif

namespace svs::detail {

class signature;

enum class inspection : std::uint8_t {
  complete,  // the footprint covers all that the task can touch
  stale,     // the gate refused a load; inspect again once the pending tasks have run
  alone,     // not known: run the task on the calling thread, with no other task outstanding
};

// `count` rows of `size` bytes, `stride` bytes apart.
struct rows {
  word begin;
  word size;
  word stride;
  word count;

  [[nodiscard]] constexpr word end() const { return begin + stride * (count - 1) + size; }
};

// Holds the accesses of many tasks end to end, so that a window needs one buffer and no
// allocation for each task. An executor calls start_task(), then the inspector, and notes size().
class SVS_DETAIL_API footprint {
 public:
  // Asked before the inspector loads bytes that another task may write. A loop executor returns
  // false if a pending task writes them; the dataflow executor waits for that task instead.
  using gate_function = bool (*)(void* context, word begin, word end);

  footprint() = default;
  footprint(const footprint&) = delete;
  footprint& operator=(const footprint&) = delete;
  ~footprint();

  // With no gate, every load is allowed: right for a site that is not re-inspected.
  void set_gate(gate_function gate, void* context) {
    gate_ = gate;
    gate_context_ = context;
  }

  // Leaves out the slots that an outline has shown to conflict with nothing.
  void ignore(slot_mask slots) { ignored_ = slots; }

  void start_task() {
    task_begin_ = size_;
    steps_ = filtered_ = 0;
  }
  void drop_task() { size_ = task_begin_; }
  // Merges the task's accesses where they touch, once its inspector has returned.
  void compact_task();
  void clear() { size_ = task_begin_ = 0; }

  [[nodiscard]] const access* data() const { return accesses_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const access* task_begin() const { return accesses_ + task_begin_; }
  [[nodiscard]] const access* task_end() const { return accesses_ + size_; }

  // The rest is for inspectors.

  [[nodiscard, gnu::always_inline]] bool wants(slot_index slot) const {
    return (ignored_ & slot_bit(slot)) == 0;
  }

  SVS_DETAIL_UNWATCHED void add(slot_index slot, mode how, word begin, word size) {
    if (!wants(slot) || size == 0) return;
    if (size_ > task_begin_) {
      access& last = accesses_[size_ - 1];
      if (last.how == how && how <= mode::write && last.begin <= begin && begin <= last.end) {
        if (begin + size > last.end) last.end = begin + size;
        return;
      }
    }
    if (size_ == capacity_) grow();
    accesses_[size_++] = {begin, begin + size, slot, how};
  }

  void add(slot_index slot, mode how, const rows& bytes);

  // Whether the inspector may load these bytes now: `stale` if the gate refuses, and `alone` if
  // the task itself has written them, since memory does not hold the value that it will see.
  [[nodiscard]] inspection check_load(slot_index slot, word begin, word size);

  // The same for bytes that only other tasks may write.
  [[nodiscard]] inspection check_gate(word begin, word size) {
    const bool allowed = gate_ == nullptr || gate_(gate_context_, begin, begin + size);
    return allowed ? inspection::complete : inspection::stale;
  }

  // Counts one step of a walk. False ends a walk that is cyclic or too long to pay.
  [[nodiscard]] bool step() { return ++steps_ < max_steps; }

 private:
  static constexpr std::size_t max_steps = std::size_t{1} << 20;

  void grow();
  bool wrote(const access& load);

  access* accesses_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
  std::size_t task_begin_ = 0;
  std::size_t steps_ = 0;
  signature* own_writes_ = nullptr;  // of a task with many accesses
  std::size_t filtered_ = 0;         // how many of those it has seen
  slot_mask ignored_ = 0;
  gate_function gate_ = nullptr;
  void* gate_context_ = nullptr;
};

}  // namespace svs::detail
