#include "dataflow/task_graph.hpp"

#include <algorithm>
#include <exception>
#include <svs/detail/errors.hpp>

#include "dataflow/compaction.hpp"

namespace svs::detail {

using dataflow::placement;
using dataflow::site_grain;
using dataflow::verdict;

namespace {

// The kind of plain `anyorder`.
constexpr svs::kind unnamed_kind;

constexpr unsigned bit(mode how) { return 1U << static_cast<unsigned>(how); }

unsigned modes_of(std::span<const access> uses) {
  unsigned modes = 0;
  for (const access& use : uses) modes |= bit(use.how);
  return modes;
}

// The compiler marks a task that may throw with a read of the hidden state.
bool marks_throw(const access& use) {
  return use.how == mode::read && use.begin <= hidden_state && hidden_state < use.end;
}

// An update in place comes as a read and then a write of the same bytes.
bool implies(const access& next, const access& use) {
  const bool as_strong = next.how == use.how || (next.how == mode::write && use.how == mode::read);
  return as_strong && next.begin <= use.begin && use.end <= next.end;
}

}  // namespace

task_graph::task_graph(task_graph* outer)
    : enclosing(outer), depth(outer != nullptr ? outer->depth + 1 : 1) {
  footprint_.set_gate(
      [](void* self, word begin, word end) {
        return static_cast<task_graph*>(self)->await_load(begin, end);
      },
      this);
}

void task_graph::open(site& first_site, const verdict& first) {
  window_.start(first_site);
  first_site_ = &first_site;
  first_verdict_ = first;
  exceptions_ = std::uncaught_exceptions();
  eager_ = settings().eager;
  quiet_calls_ = tasks_since_gain_ = unmeasured_tasks_ = 0;
}

void task_graph::close() {
  window_.stop();
  share_gain();
}

void task_graph::submit(const spawn_request& request) {
  window_.reclaim();
  rethrow();
  site_grain& grain = site_grain::of(request.where);
  const word height = request.stack - this_thread_spawns.origin;
  meet_site(request.where, grain);
  verdict how = first_verdict_ ? *std::exchange(first_verdict_, {}) : grain.judge(height);
  if (how.is_inline()) note_quiet_call();
  rethrow();
  if (how.is_inline() && is_idle()) return run_inline(request, how);

  // With no long task to wait for, an empty scope is cheaper than a footprint.
  if (!eager_ && window_.long_nodes() == 0 && !adds_.is_streaming() &&
      grain.outweighs_its_tasks()) {
    drain();
    rethrow();
    return run_inline(request, {placement::timed_in_line, observe::reason::no_gain});
  }

  // The bookkeeping is timed now and then. The period is a prime, to keep out of step with loops.
  constexpr unsigned timing_period = 13;
  const bool is_sampled = ++submissions_ % timing_period == 0;
  const bool is_timed =
      is_sampled || (!grain.is_measured() && !grain.is_recursive()) || grain.has_large_footprints();
  const std::int64_t start = is_timed ? clock_ns() - window_.waited_ns() : 0;

  keeps_loads_ = request.options.order_kind != nullptr || request.where.has(trait::any_order);
  if (!inspect(request.where, request.variables)) {
    drain();
    rethrow();
    return run_inline(request, {placement::in_line, observe::reason::alone});
  }
  grain.note_footprint(inspected().size());
  if (!how.is_inline()) {
    quiet_calls_ = 0;
  } else if (is_unobstructed(inspected())) {
    return run_inline(request, how);
  } else {
    how = grain.deferred();
  }
  defer(request, how, height);
  if (is_timed) {
    const std::int64_t elapsed_ns = clock_ns() - window_.waited_ns() - start;
    if (grain.has_large_footprints()) {
      grain.note_entry_time(elapsed_ns);
      window_.charge(elapsed_ns);
    } else if (is_sampled) {
      window_.charge(timing_period * elapsed_ns);
    }
  }
  throttle(grain);
}

void task_graph::meet_site(site& where, site_grain& grain) {
  if (std::ranges::find(sites_, &where) != sites_.end()) return;
  sites_.push_back(&where);
  if (grain.is_recursive() || !is_reentered(where)) return;
  grain.mark_recursive();
  first_verdict_.reset();
}

// Whether the site is reached from one of its own tasks, or from the code that follows one.
bool task_graph::is_reentered(const site& where) const {
  constexpr int most_levels = 8;
  const dataflow::frame* task = window_.enclosing_frame();
  for (int level = 0; task != nullptr && level < most_levels; ++level, task = task->outer) {
    if (task->first_site == &where) return true;
  }
  if (!where.has(trait::nests)) return false;
  const task_graph* graph = enclosing;
  for (int level = 0; graph != nullptr && level < most_levels; ++level, graph = graph->enclosing) {
    if (graph->first_site_ == &where) return true;
  }
  return false;
}

// False if the footprint is not known.
bool task_graph::inspect(site& where, environment variables) {
  if (where.inspect == nullptr) return false;
  const auto timer = watch().serial(observe::activity::inspect);
  footprint_.clear();
  footprint_.start_task();
  loads_.clear();
  return where.inspect(variables, nullptr, footprint_) == inspection::complete;
}

// The inspector's gate. After a failure, the bytes may never get the value that it expects.
bool task_graph::await_load(word begin, word end) {
  const access load{begin, end, 0, mode::read};
  if (keeps_loads_) loads_.push_back(load);
  await({&load, 1});
  return !has_failed();
}

void task_graph::await(std::span<const access> uses) try {
  if (renamer_.is_active()) {
    for (const access& use : uses) renamer_.restore(use);
  }
  if (adds_.is_active()) adds_.prepare_plain_code(uses);
  const auto& earlier = window_.find_conflicts(uses);
  if (!earlier.empty()) window_.wait_for(earlier);
} catch (const std::bad_alloc&) {
  end_for_lack_of_memory();
}

bool task_graph::is_unobstructed(std::span<const access> uses) {
  const auto obstructed = [&](const access& use) {
    return (renamer_.is_active() && renamer_.concerns(use)) ||
           (adds_.is_active() && adds_.concerns(use));
  };
  return window_.find_conflicts(uses).empty() && std::ranges::none_of(uses, obstructed) &&
         !has_failed();
}

void task_graph::run_inline(const spawn_request& request, const verdict& how) {
  watch().inline_statement(request.where, how.why, window_.take_position(), [&] {
    const auto run = [&] { request.type.run(request.closure); };
    if (how.where != placement::timed_in_line) return run();
    site_grain::of(request.where).note_inline_time(dataflow::time_of(run));
  });
}

void task_graph::defer(const spawn_request& request, verdict how, word height) try {
  const auto timer = watch().serial(observe::activity::schedule);
  std::span<const access> uses = inspected();
  const unsigned modes = modes_of(uses);
  // Where every task is short, batches in sequential order beat renaming and reordering.
  const bool among_long = eager_ || how.where == placement::single || window_.long_nodes() > 0;

  bool is_renamed = false;
  if (renamer_.is_active() || (modes & bit(mode::overwrite)) != 0) {
    redirected_.assign(uses.begin(), uses.end());
    is_renamed = renamer_.redirect(redirected_, site_grain::of(request.where), among_long);
    uses = redirected_;
  }
  uses = compacted(uses, site_grain::of(request.where));
  const bool streams = adds_.is_active() && adds_.prepare_task(uses);

  const void* kind = nullptr;
  if (is_renamed || streams) {
    how.where = placement::single;
  } else if (keeps_loads_ && among_long) {
    kind = request.options.order_kind != nullptr ? request.options.order_kind : &unnamed_kind;
  }

  window_.begin_entry();
  for (std::size_t i = 0; i < uses.size(); ++i) {
    if (i + 1 < uses.size() && implies(uses[i + 1], uses[i])) continue;
    access use = uses[i];
    const bool reorders = use.how == mode::read || use.how == mode::write;
    if (use.how == mode::consume) use.how = mode::write;
    window_.prepare(use, reorders ? kind : nullptr);
  }
  // A later task of the same kind must not change what this footprint was worked out from.
  if (kind != nullptr) {
    for (const access& load : loads_) window_.prepare(load, nullptr);
  }

  const bool adds = (modes & bit(mode::accumulate)) != 0;
  dataflow::node& holder = window_.add_task({request, how, height, inspected(), adds});
  if (adds) {
    for (const access& use : uses) {
      if (use.how == mode::accumulate) holder.add_targets.push_back({use.begin, use.end});
      if (marks_throw(use)) holder.may_throw = true;
    }
  }
  if (is_renamed) renamer_.bind(holder);
  if (streams) adds_.attach_streams(holder);
  window_.end_entry(holder);
  if (streams) adds_.follow_consumer();
} catch (const std::bad_alloc&) {
  end_for_lack_of_memory();
}

std::span<const access> task_graph::compacted(std::span<const access> uses, site_grain& grain) {
  constexpr std::size_t few_accesses = 32;
  if (uses.size() <= few_accesses || !grain.tries_compaction()) return uses;
  const std::size_t before = uses.size();
  if (uses.data() != redirected_.data()) redirected_.assign(uses.begin(), uses.end());
  // A bridge must not cross a reducer or a renamed object, which the task would then look at.
  dataflow::compact(redirected_, !adds_.is_active() && !renamer_.is_active());
  grain.note_compaction(before, redirected_.size());
  return redirected_;
}

void task_graph::throttle(const site_grain& grain) try {
  constexpr unsigned tasks_between_gains = 4096;
  if (++tasks_since_gain_ == tasks_between_gains) share_gain();

  if (window_.is_ahead()) window_.run_a_batch();
  if (window_.is_full()) {
    adds_.end_plain_streams();
    window_.make_room();
  }
  // Until a site is timed its tasks go one to a node, which is slow if they prove short.
  if (!grain.is_measured() && !grain.is_recursive() && !eager_ &&
      ++unmeasured_tasks_ > 32 + 8 * thread_count()) {
    unmeasured_tasks_ = 0;
    window_.wait_until([&] {
      return grain.is_measured() || grain.is_recursive() || has_failed() ||
             window_.long_nodes() == 0;
    });
  }
} catch (const std::bad_alloc&) {
  end_for_lack_of_memory();
}

void task_graph::wait(site& where, environment variables) try {
  window_.reclaim();
  if (is_idle()) return;
  keeps_loads_ = false;
  if (!inspect(where, variables)) return drain();
  await(inspected());
  note_quiet_call();
} catch (const std::bad_alloc&) {
  end_for_lack_of_memory();
}

// Counts the calls since a task was last worth deferring. A few short tasks must not keep the
// scope off its fast path for good, as they would in a batch that never fills.
void task_graph::note_quiet_call() try {
  constexpr unsigned calls_before_sealing = 32;
  constexpr unsigned calls_before_draining = 256;
  if (++quiet_calls_ == calls_before_sealing) window_.seal_all();
  if (quiet_calls_ < calls_before_draining || window_.long_nodes() > 0) return;
  quiet_calls_ = 0;
  if (!adds_.is_streaming()) drain();
} catch (const std::bad_alloc&) {
  end_for_lack_of_memory();
}

void task_graph::drain() try {
  adds_.end_plain_streams();
  renamer_.restore_all();
  window_.drain();
} catch (const std::bad_alloc&) {
  end_for_lack_of_memory();
}

void task_graph::rethrow() {
  if (!has_failed()) return;
  drain();
  window_.workers().failure().rethrow();
}

void task_graph::share_gain() {
  const float gain_ns = window_.take_gain();
  for (site* where : sites_) site_grain::of(*where).note_gain(gain_ns);
  sites_.clear();
  tasks_since_gain_ = 0;
}

}  // namespace svs::detail
