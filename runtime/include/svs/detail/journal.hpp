// Keeps the adds of parallel tasks in their sequential order. A *target* is a reducer, channel,
// worklist or frontier. While a task runs beside others, its adds go to the thread's current
// journal; the executor commits them later, in the order of the tasks.
//
// A target needs two calls: add_in_order() for each add, and settle() before anything looks at,
// copies, moves or destroys it. Both are one branch in plain code and in the sequential build.
#pragma once

#include <atomic>
#include <cstddef>
#include <new>
#include <svs/detail/access.hpp>
#include <type_traits>
#include <utility>

namespace svs::detail {

class journal;

// Null unless the running task, or one that it is nested in, runs beside others.
SVS_DETAIL_API inline constinit thread_local journal* current_journal = nullptr;

// The statement task that the thread is running, if any. Regions hand it on to their helpers.
class task_frame;
SVS_DETAIL_API inline constinit thread_local task_frame* current_frame = nullptr;

// Makes a journal, or none, current until the end of a block.
class journal_scope {
 public:
  explicit journal_scope(journal* wanted) : saved_(std::exchange(current_journal, wanted)) {}
  journal_scope(const journal_scope&) = delete;
  journal_scope& operator=(const journal_scope&) = delete;
  ~journal_scope() { current_journal = saved_; }

 private:
  journal* saved_;
};

// One deferred add. Its value follows it in memory.
struct journal_entry {
  enum class action : unsigned char { add, discard };

  // Adds the value again, under whichever journal is then current, or drops it. Once only.
  void finish(action what) {
    if (void* pending = std::exchange(target, nullptr)) handler(*this, pending, what);
  }

  void (*handler)(journal_entry& self, void* target, action what);
  void* target;  // null once finished
  word position;
  std::atomic<journal_entry*> next{nullptr};
};

template <auto Apply, class Target, class Value>
void add_in_order(Target& target, Value&& value);

// A list of adds in blocks that never move. One thread appends; tasks nested in the one that it
// runs may settle targets meanwhile.
class journal {
 public:
  // `parent` is the journal that was current where the loop or scope began.
  explicit journal(journal* parent = nullptr) : parent_(parent) {}
  journal(const journal&) = delete;
  journal& operator=(const journal&) = delete;
  ~journal() {
    clear();
    while (blocks_ != nullptr) ::operator delete(std::exchange(blocks_, blocks_->next));
  }

  void set_parent(journal* parent) { parent_ = parent; }

  // Tags the entries that follow. Tasks that run in order on one thread, with no other task
  // between them in the sequential order, may share one call.
  void start_task(word position) {
    descends_ |= position < position_;
    position_ = position;
    if (targets_.load(std::memory_order_relaxed) == 0) return;
    targets_.store(0, std::memory_order_relaxed);
    before_task_ = last_;
    for (bookmark& mark : bookmarks_) mark = {};
  }

  [[nodiscard]] journal_entry* first() const { return head_.next.load(std::memory_order_acquire); }
  // False if the positions of its entries surely ascend.
  [[nodiscard]] bool may_descend() const { return descends_; }
  [[nodiscard]] bool empty() const { return last_ == &head_; }

  // Adds every entry again, in the order made, with the parent current; then clears. To merge
  // several journals by position, see journal_set in the runtime.
  void commit() {
    const journal_scope outer(parent_);
    finish_all(journal_entry::action::add);
    forget();
  }

  // For a thread that applies some entries while the task may still be appending: it holds the
  // lock, which keeps settle() away, and walks on from the head, which is no entry itself.
  void lock() {
    while (settling_.exchange(true, std::memory_order_acquire)) {
    }
  }
  void unlock() { settling_.store(false, std::memory_order_release); }
  [[nodiscard]] journal_entry& head() { return head_; }
  [[nodiscard]] journal* parent() const { return parent_; }

  // Drops the entries that are left, and keeps the memory.
  void clear() {
    const journal_scope none(nullptr);
    finish_all(journal_entry::action::discard);
    forget();
  }

  // The same, if every entry is finished.
  void forget() {
    head_.next.store(nullptr, std::memory_order_relaxed);
    last_ = before_task_ = &head_;
    start_task(0);
    descends_ = false;
    current_block_ = nullptr;
    free_ = limit_ = 0;
  }

  template <auto Apply, class Target, class Value>
  void defer(Target& target, Value&& value) {
    using stored = entry_with<Apply, Target, std::remove_cvref_t<Value>>;
    journal_entry* entry = ::new (allocate(sizeof(stored), alignof(stored)))
        stored(target, position_, std::forward<Value>(value));
    targets_.store(targets_.load(std::memory_order_relaxed) | bit_of(entry->target),
                   std::memory_order_relaxed);
    // Release: a nested task may be walking the list.
    std::exchange(last_, entry)->next.store(entry, std::memory_order_release);
  }

  // The value of the newest entry, if it is of this kind and has the running task's position, so
  // that a target may fold a further add into it. Otherwise null.
  template <auto Apply, class Value, class Target>
  Value* newest(Target& target) {
    using stored = entry_with<Apply, Target, Value>;
    const bool fits = last_ != before_task_ && last_->handler == &stored::handle &&
                      last_->target == __builtin_addressof(target);
    return fits ? __builtin_addressof(static_cast<stored*>(last_)->value) : nullptr;
  }

  // Applies what the running task and its ancestors have deferred for `target`, oldest first.
  void settle(const void* target) {
    if (parent_ != nullptr) parent_->settle(target);
    if ((targets_.load(std::memory_order_relaxed) & bit_of(target)) != 0) settle_own(target);
  }

 private:
  template <auto Apply, class Target, class Value>
  struct entry_with : journal_entry {
    template <class Source>
    entry_with(Target& to, word at, Source&& source)
        : journal_entry{&handle, __builtin_addressof(to), at},
          value(std::forward<Source>(source)) {}

    static void handle(journal_entry& self, void* to, action what) {
      struct ender {
        entry_with& entry;
        ~ender() { entry.value.~Value(); }
      } const end{static_cast<entry_with&>(self)};
      if (what == action::discard) return;
      add_in_order<Apply>(*static_cast<Target*>(to), std::move(end.entry.value));
    }

    Value value;
  };

  struct block {
    block* next;
    std::size_t size;
  };

  // How far the list holds nothing for a target, so that settling it often stays linear.
  struct bookmark {
    const void* target = nullptr;
    journal_entry* reached = nullptr;
  };

  static word bit_of(const void* target) {
    return word{1} << (reinterpret_cast<std::uintptr_t>(target) * 0x9e3779b97f4a7c15ULL >> 58);
  }

  void finish_all(journal_entry::action what) {
    for (auto* entry = first(); entry; entry = entry->next.load(std::memory_order_relaxed)) {
      entry->finish(what);
    }
  }

  bookmark& bookmark_for(const void* target) {
    for (bookmark& mark : bookmarks_) {
      if (mark.target == target) return mark;
    }
    return bookmarks_[next_bookmark_++ % bookmark_count] = {target, before_task_};
  }

  [[gnu::noinline]] void settle_own(const void* target) {
    lock();
    struct unlocker {
      journal& locked;
      ~unlocker() { locked.unlock(); }
    } const release{*this};
    const journal_scope none(nullptr);
    bookmark& mark = bookmark_for(target);
    while (journal_entry* entry = mark.reached->next.load(std::memory_order_acquire)) {
      mark.reached = entry;
      if (entry->target == target) entry->finish(journal_entry::action::add);
    }
  }

  void* allocate(std::size_t size, std::size_t alignment) {
    if (limit_ - free_ < size + alignment) open_block(size + alignment);
    const std::uintptr_t begin = (free_ + alignment - 1) & ~(alignment - 1);
    free_ = begin + size;
    return reinterpret_cast<void*>(begin);
  }

  // Blocks double, so that a statement task with one add takes little.
  [[gnu::noinline]] void open_block(std::size_t needed) {
    constexpr std::size_t smallest = 256;
    constexpr std::size_t largest = std::size_t{1} << 16;
    block*& link = current_block_ != nullptr ? current_block_->next : blocks_;
    if (link == nullptr || link->size < needed) {
      std::size_t size = current_block_ != nullptr ? 2 * current_block_->size : smallest;
      if (size > largest) size = largest;
      if (size < needed) size = needed;
      link = ::new (::operator new(sizeof(block) + size)) block{link, size};
    }
    current_block_ = link;
    free_ = reinterpret_cast<std::uintptr_t>(current_block_ + 1);
    limit_ = free_ + current_block_->size;
  }

  static constexpr unsigned bookmark_count = 4;

  journal* parent_;
  journal_entry head_{nullptr, nullptr, 0};
  journal_entry* last_ = &head_;
  journal_entry* before_task_ = &head_;
  word position_ = 0;
  bool descends_ = false;
  std::atomic<word> targets_{0};  // a signature of the targets that the running task has added to
  std::uintptr_t free_ = 0;
  std::uintptr_t limit_ = 0;
  block* blocks_ = nullptr;
  block* current_block_ = nullptr;
  bookmark bookmarks_[bookmark_count];
  unsigned next_bookmark_ = 0;
  std::atomic<bool> settling_{false};
};

// Calls `Apply`, a member function of the target or a function of (target, value), now or at the
// commit. A deferred value arrives as an rvalue.
template <auto Apply, class Target, class Value>
void add_in_order(Target& target, Value&& value) {
  if (journal* open = current_journal) {
    open->defer<Apply>(target, std::forward<Value>(value));
  } else if constexpr (std::is_member_function_pointer_v<decltype(Apply)>) {
    (target.*Apply)(std::forward<Value>(value));
  } else {
    Apply(target, std::forward<Value>(value));
  }
}

// `target` is the address of the object that add_in_order() was given.
inline void settle(const void* target) {
  if (journal* open = current_journal) open->settle(target);
}

}  // namespace svs::detail
