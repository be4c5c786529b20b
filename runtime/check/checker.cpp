// A write outside the footprint is a breach at once. A read is one only if it conflicts with
// another task, since the analysis drops loads whose values are unused and a compiler may keep
// them. The same goes for the writes of a task that uses a stream or one of the dialect's types:
// their insides are in no footprint.
#include <link.h>

#include <svs/detail/checker.hpp>
#include <svs/detail/errors.hpp>
#include <svs/detail/value_set.hpp>
#include <vector>

#include "byte_set.hpp"
#include "hooks.hpp"
#include "source_lines.hpp"

namespace svs::detail::checked {
namespace {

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

}  // namespace

class history {
 public:
  // A task that a promise would have let start before those that have run since.
  struct early_task {
    byte_sets footprint;
    byte_sets overtaken;  // those of their accesses that meet it
  };

  void declare(word begin, word end, bool is_write, const site& where) {
    if (const origin* stray = strays.conflict(begin, end, is_write))
      report_stray(*stray, strays.writes.meets(begin, end) != nullptr, &where);
    declared.of(is_write).add(begin, end, {&where});
  }

  void stray(word begin, word end, bool is_write, const origin& from) {
    if (const origin* other = declared.conflict(begin, end, is_write))
      report_stray(from, is_write, other->where);
    strays.of(is_write).add(begin, end, from);
  }

  void finish_task(const byte_sets& accesses) {
    accesses.for_each([&](word begin, word end, bool is_write, const origin& from) {
      if (const origin* earlier = overtaken.conflict(begin, end, is_write)) {
        fatal_error(from.where->file, from.where->line,
                    "the promise of this loop is broken: a task that conflicted with no earlier "
                    "pending task came to conflict with one; "
                    "it accesses at %s what that task accessed at %s",
                    source_line_of(from.code).c_str(), source_line_of(earlier->code).c_str());
      }
      for (auto& [item, task] : early) {
        if (task.footprint.conflict(begin, end, is_write) != nullptr)
          task.overtaken.of(is_write).add(begin, end, from);
      }
    });
  }

  byte_sets declared;
  byte_sets strays;
  bool has_promise = false;
  byte_sets round;  // the footprints that this round has considered
  std::map<const void*, early_task> early;
  byte_sets overtaken;  // by the running task
  detail::footprint scratch;
};

class witness {
 public:
  witness(history& tasks, site& where, bytes item, word frame, watch::subject what)
      : tasks_(tasks),
        site_(where),
        frame_(frame),
        item_(item),
        is_key_(what == watch::subject::key),
        is_lenient_(what == watch::subject::task_with_owning_item) {}

  // False if the task would run alone, and so may touch anything.
  bool inspect(environment variables) {
    if (site_.inspect_all == nullptr || !add(site_.inspect_all, variables)) return false;
    footprint_.for_each([&](word begin, word end, bool is_write, const origin&) {
      tasks_.declare(begin, end, is_write, site_);
    });
    // What the head writes are the totals of the reductions.
    return site_.inspect_head == nullptr || add(site_.inspect_head, variables);
  }

  void see(word begin, word end, bool is_write, word code) {
    const auto item = reinterpret_cast<word>(item_.begin);
    const auto here = reinterpret_cast<word>(__builtin_frame_address(0));
    if ((here <= begin && end <= frame_) || (item <= begin && end <= item + item_.size) ||
        own.covers(begin, end))
      return;
    const origin from{&site_, code, is_key_};
    if (footprint_.writes.covers(begin, end) ||
        (!is_write && footprint_.reads.covers(begin, end))) {
      if (tasks_.has_promise) accesses_.of(is_write).add(begin, end, from);
      return;
    }
    static thread_local const byte_set storage = thread_storage();
    if ((!is_write && reads_anything_) || storage.covers(begin, end)) return;
    if (is_write && !is_lenient_ && !is_key_) report_stray(from, true, nullptr);
    tasks_.stray(begin, end, is_write, from);
  }

  void finish() {
    if (!is_key_) tasks_.finish_task(accesses_);
  }

  byte_set own;  // memory that the task has allocated

 private:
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
      (is_plain(each->how) ? footprint_.of(modifies(each->how)) : own).add(each->begin, each->end);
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
  byte_sets footprint_;
  byte_sets accesses_;
};

namespace {

// Outermost first. A nested task is checked against its parents' footprints too.
thread_local std::vector<history*> histories;
thread_local std::vector<witness*> witnesses;

}  // namespace

void on_access(word begin, word size, bool is_write, word code) {
  const suspension checking;
  for (witness* each : witnesses) each->see(begin, begin + size, is_write, code);
}

void on_allocation(word begin, word size) {
  const suspension checking;
  for (witness* each : witnesses) each->own.add(begin, begin + size);
}

// The address may come back as something else.
void on_release(word begin, word size) {
  const suspension checking;
  for (history* tasks : histories) {
    for (byte_sets* sets : {&tasks->declared, &tasks->strays}) {
      sets->reads.remove(begin, begin + size);
      sets->writes.remove(begin, begin + size);
    }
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
  history_->round = {};
}

bool run::consider(site& where, environment variables, const void* item, bool promised) {
  const suspension checking;
  history& tasks = *history_;
  detail::footprint out;
  out.set_gate(
      [](void* round, word begin, word end) {
        return static_cast<byte_sets*>(round)->writes.meets(begin, end) == nullptr;
      },
      &tasks.round);
  if (where.inspect == nullptr || where.inspect(variables, item, out) != inspection::complete)
    return false;
  history::early_task task;
  for (const access* each = out.task_begin(); each != out.task_end(); ++each) {
    promised &= tasks.round.conflict(each->begin, each->end, modifies(each->how)) == nullptr;
    task.footprint.of(modifies(each->how)).add(each->begin, each->end);
  }
  task.footprint.for_each([&](word begin, word end, bool is_write, const origin&) {
    tasks.round.of(is_write).add(begin, end);
  });
  constexpr std::size_t most_early_tasks = 64;
  if (promised && tasks.early.size() < most_early_tasks)
    tasks.early.try_emplace(item, std::move(task));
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
  } else {
    witness_.reset();
  }
}

watch::~watch() {
  const suspension checking;
  if (witness_ == nullptr) return;
  witnesses.pop_back();
  witness_->finish();
  witness_.reset();
}

}  // namespace svs::detail::checked
