// A write outside the footprint is a breach at once. A read is one only if it conflicts with
// another task, since the analysis drops loads whose values are unused and a compiler may keep
// them. The same goes for the writes of a task that uses a stream or one of the dialect's types:
// their insides are in no footprint.
#include <link.h>

#include <bitset>
#include <span>
#include <svs/detail/checker.hpp>
#include <svs/detail/errors.hpp>
#include <svs/detail/value_set.hpp>
#include <vector>

#include "byte_map.hpp"
#include "byte_set.hpp"
#include "hooks.hpp"
#include "range_list.hpp"
#include "source_lines.hpp"

namespace svs::detail::checked {
namespace {

constexpr extent everything{0, ~word{0}};

[[noreturn]] void report_stray(const origin& stray, bool is_write, const site* other) {
  std::string text = stray.in_key ? "a key of this loop" : "this task";
  text += is_write ? " writes" : " reads";
  text += stray.in_key ? " memory" : " outside its footprint";
  text += " at " + source_line_of(stray.code);
  if (other != nullptr)
    text += ", which conflicts with the task at " + std::string(other->file) + ":" +
            std::to_string(other->line);
  fatal_error(stray.where->file, stray.where->line, "%s", text.c_str());
}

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

// A bit for each hashed word that is read or written, which tells most tasks apart at once.
class sketch {
 public:
  void add(word begin, word end, bool is_write) {
    std::bitset<width>& bits = is_write ? writes_ : reads_;
    if (end - begin > width) return static_cast<void>(bits.set());
    for (word at = begin / 8; at * 8 < end; ++at)
      bits[(at * 0x9E3779B97F4A7C15 >> 32) % width] = true;
  }

  [[nodiscard]] bool may_conflict(const sketch& other) const {
    return (writes_ & (other.reads_ | other.writes_)).any() || (reads_ & other.writes_).any();
  }

 private:
  static constexpr word width = 512;

  std::bitset<width> reads_;
  std::bitset<width> writes_;
};

}  // namespace

class history {
 public:
  // A task that a promise would have let start before those that have run since.
  struct early_task {
    [[nodiscard]] bool conflicts(word begin, word end, bool is_write) const {
      return writes.meets(begin, end) || (is_write && reads.meets(begin, end));
    }

    range_list reads;
    range_list writes;
    sketch outline;
    byte_sets overtaken;  // those of their accesses that meet it
  };

  void declare(word begin, word end, bool is_write, const site& where) {
    if (const origin* stray = strays.conflict(begin, end, is_write))
      report_stray(*stray, strays.writes.meets(begin, end) != nullptr, &where);
    (is_write ? declared_writes : declared_reads).add(begin, end, where);
  }

  void stray(word begin, word end, bool is_write, const origin& from) {
    const site* other = declared_writes.meets(begin, end);
    if (other == nullptr && is_write) other = declared_reads.meets(begin, end);
    if (other != nullptr) report_stray(from, is_write, other);
    strays.of(is_write).add(begin, end, from);
  }

  void finish_task(const byte_sets& accesses) {
    sketch outline;
    accesses.for_each([&](word begin, word end, bool is_write, const origin& from) {
      if (const origin* earlier = overtaken.conflict(begin, end, is_write)) {
        fatal_error(from.where->file, from.where->line,
                    "the promise of this loop is broken: a task that conflicted with no earlier "
                    "pending task came to conflict with one; "
                    "it accesses at %s what that task accessed at %s",
                    source_line_of(from.code).c_str(), source_line_of(earlier->code).c_str());
      }
      outline.add(begin, end, is_write);
    });
    for (auto& [item, task] : early) {
      if (!task.outline.may_conflict(outline)) continue;
      accesses.for_each([&task = task](word begin, word end, bool is_write, const origin& from) {
        if (task.conflicts(begin, end, is_write)) task.overtaken.of(is_write).add(begin, end, from);
      });
    }
  }

  byte_map declared_reads;
  byte_map declared_writes;
  byte_sets strays;
  bool has_promise = false;
  // The footprints that this round has considered.
  byte_map round_reads;
  byte_map round_writes;
  std::map<const void*, early_task> early;
  byte_sets overtaken;  // by the running task
  detail::footprint candidate;
  // The running task's footprint.
  detail::footprint scratch;
  range_list readable;
  range_list writable;
  range_list library_objects;
};

class witness {
 public:
  witness(history& tasks, site& where, bytes item, word frame, watch::subject what)
      : tasks_(tasks),
        site_(where),
        frame_(frame),
        item_(item),
        is_key_(what == watch::subject::key),
        is_lenient_(what == watch::subject::task_with_owning_item) {
    for (range_list* list : lists()) list->clear();
  }

  [[nodiscard]] word frame() const { return frame_; }

  // False if the task would run alone, and so may touch anything.
  bool inspect(environment variables) {
    if (site_.inspect_all == nullptr || !add(site_.inspect_all, variables)) return false;
    for (const auto [begin, end] : tasks_.writable) tasks_.declare(begin, end, true, site_);
    for (const auto [begin, end] : tasks_.readable) tasks_.declare(begin, end, false, site_);
    // What the head writes are the totals of the reductions.
    if (site_.inspect_head != nullptr && !add(site_.inspect_head, variables)) return false;
    for (const auto [begin, end] : tasks_.writable) tasks_.readable.add(begin, end);
    for (range_list* list : lists()) list->settle();
    return true;
  }

  // Returns a range around the access in which others like it need not be seen.
  extent see(word begin, word end, bool is_write, word code) {
    const auto item = reinterpret_cast<word>(item_.begin);
    const auto here = reinterpret_cast<word>(__builtin_frame_address(0));
    for (const extent each : {extent{here, frame_}, extent{item, item + item_.size}}) {
      if (each.holds(begin, end)) return each;
    }
    if (const std::optional<extent> block = own.around(begin, end)) return *block;
    if (const extent* object = tasks_.library_objects.around(begin, end)) return *object;
    const origin from{&site_, code, is_key_};
    if (const extent* range = (is_write ? tasks_.writable : tasks_.readable).around(begin, end)) {
      if (!tasks_.has_promise) return *range;
      accesses_.of(is_write).add(begin, end, from);
      return {begin, end};
    }
    static thread_local const byte_set& storage = *new byte_set(thread_storage());
    if (!is_write && reads_anything_) return tasks_.has_promise ? extent{begin, end} : everything;
    if (const std::optional<extent> variables = storage.around(begin, end)) return *variables;
    if (is_write && !is_lenient_ && !is_key_) report_stray(from, true, nullptr);
    tasks_.stray(begin, end, is_write, from);
    return {begin, end};
  }

  void finish() {
    if (!is_key_ && tasks_.has_promise) tasks_.finish_task(accesses_);
  }

  byte_set own;  // memory that the task has allocated

 private:
  std::array<range_list*, 3> lists() {
    return {&tasks_.readable, &tasks_.writable, &tasks_.library_objects};
  }

  bool add(inspector function, environment variables) {
    detail::footprint& out = tasks_.scratch;
    out.clear();
    out.start_task();
    if (function(variables, item_.begin, out) != inspection::complete) return false;
    for (const access* each = out.task_begin(); each != out.task_end(); ++each) {
      is_lenient_ |= !is_plain(each->how) || each->begin == hidden_state;
      reads_anything_ |= each->end - each->begin >= highest_address;
      if (each->end > highest_address) continue;
      // The dialect's own types change their bytes even when they are only looked at.
      range_list& plain = modifies(each->how) ? tasks_.writable : tasks_.readable;
      (is_plain(each->how) ? plain : tasks_.library_objects).add(each->begin, each->end);
    }
    return true;
  }

  history& tasks_;
  site& site_;
  word frame_;
  bytes item_;
  bool is_key_;
  bool is_lenient_;
  bool reads_anything_ = false;
  byte_sets accesses_;
};

namespace {

// Outermost first. A nested task is checked against its parents' footprints too.
// Never destroyed, since exit() in a task runs a thread's destructors while they are in use.
thread_local auto& histories = *new std::vector<history*>;
thread_local auto& witnesses = *new std::vector<witness*>;

void note_change_of_tasks() {
  known.frame = witnesses.empty() ? 0 : witnesses.back()->frame();
  ++known.epoch;
}

}  // namespace

void on_access(word begin, word end, bool is_write, word code) {
  const suspension checking;
  extent granted = everything;
  for (witness* each : witnesses) {
    const extent own = each->see(begin, end, is_write, code);
    granted = {std::max(granted.begin, own.begin), std::min(granted.end, own.end)};
  }
  known.grant_of(code, is_write) = {known.epoch, granted};
}

void on_allocation(word begin, word size) {
  const suspension checking;
  for (witness* each : witnesses) each->own.add(begin, begin + size);
}

// The address may come back as something else.
void on_release(word begin, word size) {
  const suspension checking;
  for (history* tasks : histories) {
    for (byte_map* set : {&tasks->declared_reads, &tasks->declared_writes})
      set->remove(begin, begin + size);
    for (byte_set* set : {&tasks->strays.reads, &tasks->strays.writes})
      set->remove(begin, begin + size);
  }
}

run::run() {
  const suspension checking;
  history_ = std::make_unique<history>();
  histories.push_back(history_.get());
  ++open_runs;
}

run::~run() {
  const suspension checking;
  --open_runs;
  std::erase(histories, history_.get());
  history_.reset();
}

void run::start_round() {
  const suspension checking;
  history_->has_promise = true;
  history_->round_reads.clear();
  history_->round_writes.clear();
}

bool run::consider(site& where, environment variables, const void* item, bool promised) {
  const suspension checking;
  history& tasks = *history_;
  detail::footprint& out = tasks.candidate;
  out.clear();
  out.start_task();
  out.set_gate([](void* round, word begin,
                  word end) { return static_cast<byte_map*>(round)->meets(begin, end) == nullptr; },
               &tasks.round_writes);
  if (where.inspect == nullptr || where.inspect(variables, item, out) != inspection::complete)
    return false;
  const std::span footprint(out.task_begin(), out.task_end());
  constexpr std::size_t most_early_tasks = 64;
  const auto conflicts = [&](const access& each) {
    return tasks.round_writes.meets(each.begin, each.end) != nullptr ||
           (modifies(each.how) && tasks.round_reads.meets(each.begin, each.end) != nullptr);
  };
  if (promised && tasks.early.size() < most_early_tasks && !tasks.early.contains(item) &&
      std::ranges::none_of(footprint, conflicts)) {
    history::early_task& task = tasks.early[item];
    for (const access& each : footprint) {
      (modifies(each.how) ? task.writes : task.reads).add(each.begin, each.end);
      task.outline.add(each.begin, each.end, modifies(each.how));
    }
    task.reads.settle();
    task.writes.settle();
  }
  for (const access& each : footprint)
    (modifies(each.how) ? tasks.round_writes : tasks.round_reads).add(each.begin, each.end, where);
  return true;
}

void run::select(const void* item, bool shares_key) {
  const suspension checking;
  auto task = history_->early.extract(item);
  history_->overtaken = task && !shares_key ? std::move(task.mapped().overtaken) : byte_sets();
}

watch::watch(run& tasks, site& where, environment variables, bytes item, const void* frame,
             subject what) {
  const suspension checking;
  witness_ =
      std::make_unique<witness>(*tasks.history_, where, item, reinterpret_cast<word>(frame), what);
  if (what == subject::key || witness_->inspect(variables)) {
    witnesses.push_back(witness_.get());
    note_change_of_tasks();
  } else {
    witness_.reset();
  }
}

watch::~watch() {
  const suspension checking;
  if (witness_ == nullptr) return;
  witnesses.pop_back();
  note_change_of_tasks();
  witness_->finish();
  witness_.reset();
}

}  // namespace svs::detail::checked
