// A write outside the footprint is a breach at once. A read is one only if it conflicts with
// another task, since a compiler may make loads whose values it does not use. The same goes for the
// writes of a task that uses a stream or one of the dialect's types: their insides are in no
// footprint.
#include <link.h>

#include <svs/detail/checker.hpp>
#include <svs/detail/value_set.hpp>
#include <utility>

#include "history.hpp"
#include "hooks.hpp"

namespace svs::detail::checked {
namespace {

constexpr extent everything{0, ~word{0}};

byte_set thread_storage() {
  byte_set storage;
  dl_iterate_phdr(
      [](dl_phdr_info* module, std::size_t, void* found) {
        for (int index = 0; index < module->dlpi_phnum && module->dlpi_tls_data != nullptr;
             ++index) {
          const auto begin = reinterpret_cast<word>(module->dlpi_tls_data);
          if (module->dlpi_phdr[index].p_type == PT_TLS)
            static_cast<byte_set*>(found)->add(begin, begin + module->dlpi_phdr[index].p_memsz);
        }
        return 0;
      },
      &storage);
  return storage;
}

bool is_plain(mode how) {
  return how == mode::read || how == mode::write || how == mode::read_part ||
         how == mode::write_part;
}

}  // namespace

// Watches the tasks of one run, one after another.
class witness {
 public:
  // False if the task would run alone, and so may touch anything.
  bool start(site& where, environment variables, bytes item, word frame, watch::subject what) {
    site_ = &where;
    frame_ = frame;
    item_ = {reinterpret_cast<word>(item.begin), reinterpret_cast<word>(item.begin) + item.size};
    is_key_ = what == watch::subject::key;
    is_lenient_ = what == watch::subject::task_with_owning_item;
    reads_anything_ = is_inferred_ = false;
    if (!own.empty()) own = {};
    tasks.start_task();
    library_objects_.clear();
    if (is_key_) return true;
    if (where.inspect_all == nullptr || !add(where.inspect_all, variables, &where)) return false;
    // What the head writes are the totals of the reductions.
    if (where.inspect_head != nullptr && !add(where.inspect_head, variables, nullptr)) return false;
    tasks.settle();
    library_objects_.settle();
    return true;
  }

  [[nodiscard]] word frame() const { return frame_; }

  // Returns a range around the access in which others like it need not be seen.
  [[gnu::always_inline]] extent see(word begin, word end, bool is_write, word code) {
    if (item_.holds(begin, end)) return item_;
    const extent stack{reinterpret_cast<word>(__builtin_frame_address(0)), frame_};
    if (stack.holds(begin, end)) return stack;
    if (const extent* object = library_objects_.around(begin, end)) return *object;
    if (const std::optional<extent> block = own.around(begin, end)) return *block;
    const extent range = tasks.allowed(begin, end, is_write);
    if (range.end < end) return see_stray(begin, end, is_write, code);
    if (!tasks.promised.any()) return range;
    tasks.promised.note(begin, end, is_write, {site_, code});
    return {begin, end};
  }

  history tasks;
  byte_set own;                   // memory that the task has allocated
  witness* outer_task = nullptr;  // a nested task is checked against its parents' footprints too
  witness* next_run = nullptr;    // in the list of those that are open, or of the spare ones

 private:
  [[gnu::noinline]] extent see_stray(word begin, word end, bool is_write, word code) {
    static thread_local const byte_set& storage = *new byte_set(thread_storage());
    if (!is_write && reads_anything_) return tasks.promised.any() ? extent{begin, end} : everything;
    if (const std::optional<extent> variables = storage.around(begin, end)) return *variables;
    // The copy of a struct, of which the task uses some fields.
    if (!is_write && is_inferred_ && tasks.may_read_part(begin, end)) return {begin, end};
    const origin from{site_, code, is_key_};
    if (is_write && !is_lenient_ && !is_key_) report_stray(from, true, nullptr);
    tasks.stray(begin, end, is_write, from);
    return {begin, end};
  }

  bool add(inspector function, environment variables, const site* declaring) {
    footprint& out = footprint_;
    out.clear();
    out.start_task();
    if (function(variables, reinterpret_cast<const void*>(item_.begin), out) !=
        inspection::complete)
      return false;
    for (const access* each = out.task_begin(); each != out.task_end(); ++each) {
      if (each->end > highest_address) [[unlikely]] {
        is_lenient_ |= !is_plain(each->how) || each->begin == hidden_state;
        is_inferred_ |= each->begin == wholly_inferred && declaring != nullptr;
        reads_anything_ |= each->end - each->begin >= highest_address;
      } else if (is_plain(each->how)) {
        tasks.allow(each->begin, each->end, modifies(each->how), declaring);
      } else {
        // The dialect's own types change their bytes even when they are only looked at.
        is_lenient_ = true;
        library_objects_.add(each->begin, each->end);
      }
    }
    return true;
  }

  site* site_ = nullptr;
  word frame_ = 0;
  extent item_;
  bool is_key_ = false;
  bool is_lenient_ = false;
  bool reads_anything_ = false;
  bool is_inferred_ = false;
  footprint footprint_;
  range_list library_objects_;
};

namespace {

[[gnu::tls_model("initial-exec")]] constinit thread_local witness* innermost_task = nullptr;
[[gnu::tls_model("initial-exec")]] constinit thread_local witness* latest_run = nullptr;
// A witness keeps its memory for the next run, since a short run could not pay for making it.
[[gnu::tls_model("initial-exec")]] constinit thread_local witness* spare = nullptr;

struct spare_reaper {
  ~spare_reaper() {
    const suspension checking;
    while (spare != nullptr) delete std::exchange(spare, spare->next_run);
  }
};

void set_innermost(witness* task) {
  innermost_task = task;
  known.frame = task == nullptr ? 0 : task->frame();
  const bool is_simple = task && task->outer_task == nullptr && !task->tasks.promised.any();
  known.lines = is_simple ? &task->tasks.lines() : nullptr;
  ++known.epoch;
}

}  // namespace

void on_access(word begin, word end, bool is_write, word code) {
  const suspension checking;
  extent granted = everything;
  for (witness* each = innermost_task; each != nullptr; each = each->outer_task) {
    const extent own = each->see(begin, end, is_write, code);
    granted = {std::max(granted.begin, own.begin), std::min(granted.end, own.end)};
  }
  known.grant_of(code, is_write) = {known.epoch, granted};
}

void on_allocation(word begin, word size) {
  const suspension checking;
  for (witness* each = innermost_task; each != nullptr; each = each->outer_task)
    each->own.add(begin, begin + size);
}

void on_release(word begin, word size) {
  const suspension checking;
  for (witness* each = latest_run; each != nullptr; each = each->next_run)
    each->tasks.forget(begin, begin + size);
}

run::run() {
  const suspension checking;
  static thread_local const spare_reaper reaper;
  witness_ = spare == nullptr ? new witness : std::exchange(spare, spare->next_run);
  witness_->next_run = std::exchange(latest_run, witness_);
  witness_->tasks.start_run();
  ++open_runs;
}

run::~run() {
  --open_runs;
  witness** place = &latest_run;
  while (*place != witness_) place = &(*place)->next_run;
  *place = std::exchange(witness_->next_run, std::exchange(spare, witness_));
}

void run::start_round() {
  const suspension checking;
  witness_->tasks.promised.start_round();
}

bool run::consider(site& where, environment variables, const void* item, bool promised) {
  const suspension checking;
  return witness_->tasks.promised.consider(where, variables, item, promised);
}

void run::select(const void* item, bool shares_key) {
  const suspension checking;
  witness_->tasks.promised.select(item, shares_key);
}

watch::watch(run& tasks, site& where, environment variables, bytes item, const void* frame,
             subject what) {
  const suspension checking;
  if (!tasks.witness_->start(where, variables, item, reinterpret_cast<word>(frame), what)) return;
  witness_ = tasks.witness_;
  witness_->outer_task = innermost_task;
  set_innermost(witness_);
}

watch::~watch() {
  if (witness_ != nullptr) set_innermost(witness_->outer_task);
}

}  // namespace svs::detail::checked
